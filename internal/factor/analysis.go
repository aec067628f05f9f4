package factor

import (
	"errors"
	"math"

	"github.com/varineq/varineq/internal/ordering"
)

// The reasons why an analysis or a factorization fails.
var (
	ErrBudget    = ordering.ErrBudget
	ErrStopped   = ordering.ErrStopped
	ErrTooLarge  = ordering.ErrTooLarge
	ErrNotFinite = errors.New("a pivot is zero or not finite")
)

// Options control an analysis.
type Options struct {
	// Symmetric says that an entry at (i, j) stands for the one at (j, i) too. Each
	// pair is then given once, in either triangle.
	Symmetric bool
	// Budget is the counted work at which to give up, or 0 for none.
	Budget int64
	// MaxBytes, unless it is 0, ends the analysis with ErrTooLarge as soon as the
	// nonzeros alone are sure to need more. Bytes may still exceed it.
	MaxBytes int64
	// Stop is polled, unless it is nil, to ask whether to give up.
	Stop func() bool
}

// Analysis is the structure of the factors of all matrices with one pattern.
type Analysis struct {
	// Nonzeros counts the entries of L with its diagonal, and Stored adds the
	// zeros that are kept to make blocks dense.
	Nonzeros, Stored int64
	// Flops counts the arithmetic on nonzeros in one factorization.
	Flops float64
	// Cost and SolveCost predict the time of a factorization and of a solve on one
	// core. The unit is an entry of a CSR product, about a nanosecond.
	Cost, SolveCost float64
	// DissectionCost predicts the time of Dissect. It is 0 if that has been tried, or
	// is unlikely to pay over some twenty factorizations.
	DissectionCost float64
	// Work is the counted work of the analysis, in visits to an index. See [WorkCost].
	Work int64
	// The factors take Bytes, and at most WorkerBytes more for each worker beyond the first.
	Bytes, WorkerBytes int64

	start []int64
	col   []int32
	// sides is 1 if only L is stored, and 2 if Uᵀ is too.
	sides int
	layout
}

// Analyze orders the square pattern whose row i has entries in the columns
// col[start[i]:start[i+1]]. They may come in any order, and repeated ones are
// summed. The slices are kept, and must not change.
func Analyze(start []int64, col []int32, opt Options) (*Analysis, error) {
	return analyze(start, col, opt, ordering.MinimumDegree)
}

// Dissect tries nested dissection if DissectionCost is not 0, and returns the
// better analysis, which may be a. That often halves the time and the memory for
// a large mesh, but takes longer than Analyze. It fails only if stop says so.
func (a *Analysis) Dissect(stop func() bool) (*Analysis, error) {
	if a.DissectionCost == 0 {
		return a, nil
	}
	// It is given up once it has taken far longer than predicted, or is sure to lose.
	opt := Options{Symmetric: a.sides == 1, Budget: int64(dissectionPatience * a.DissectionCost / WorkCost), MaxBytes: 2 * a.Bytes, Stop: stop}
	b, err := analyze(a.start, a.col, opt, ordering.NestedDissection)
	if errors.Is(err, ErrStopped) {
		return nil, err
	}
	if err != nil || b.Cost+solvesPerFactorization*b.SolveCost >= a.Cost+solvesPerFactorization*a.SolveCost {
		b = a
	}
	b.DissectionCost = 0
	return b, nil
}

func analyze(start []int64, col []int32, opt Options, findOrder func(*ordering.Graph, *ordering.Meter) ([]int32, error)) (*Analysis, error) {
	if len(col) > math.MaxInt32 || len(start) > math.MaxInt32-2 {
		return nil, ErrTooLarge
	}
	a := &Analysis{start: start, col: col, sides: 2}
	if opt.Symmetric {
		a.sides = 1
	}
	meter := &ordering.Meter{Budget: opt.Budget, Stop: opt.Stop}
	if opt.MaxBytes > 0 {
		meter.MaxFill = opt.MaxBytes/int64(8*a.sides) + 1
	}
	g, err := ordering.NewGraph(start, col, meter)
	if err != nil {
		return nil, err
	}
	order, err := findOrder(&g, meter)
	if err != nil {
		return nil, err
	}
	t, err := newTree(&g, order, meter)
	if err != nil {
		return nil, err
	}
	if err := a.layOut(t, meter); err != nil {
		return nil, err
	}
	a.Nonzeros, a.Flops, a.Work = t.nonzeros, float64(a.sides)*t.flops, meter.Work()
	a.predict()
	return a, nil
}

func (a *Analysis) predict() {
	for i := range a.panels {
		p := &a.panels[i]
		a.Stored += trapezoid(p.width, p.below)
		a.Cost += float64(a.sides) * factorCost(p.width, p.below)
		a.SolveCost += solveCost(p.width, p.below)
	}
	a.Cost += entryCost * float64(len(a.col))
	n := int64(len(a.order))
	if cost := dissectionCost(len(a.order), len(a.col)/a.sides); cost < dissectionGain*multiplyCost*a.Flops/2 {
		a.DissectionCost = cost
	}
	a.WorkerBytes = a.workerBytes() + a.scheduleBytes()
	a.Bytes = 8*(a.values+overread*int64(len(a.slabs))+3*n+2*int64(a.tallest)) + a.workerBytes()
}
