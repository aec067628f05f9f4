package factor

import (
	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/host/isa"
	"github.com/varineq/varineq/internal/host/pool"
)

// Pivots says what the pivots should be, and what to do with those that are not.
// Its slices are indexed by the rows of the matrix.
type Pivots struct {
	// Sign holds the expected sign of each pivot, 1 or −1. Nil means all 1.
	Sign []int8
	// Shift is added to the diagonal, unless it is nil.
	Shift []float64
	// A pivot d with sign·d ≤ Threshold becomes sign·max(Replacement, |d|).
	Threshold, Replacement float64
}

// Factors holds the factors of one matrix at a time. It is not safe for
// concurrent use.
type Factors struct {
	analysis *Analysis
	slabs    [][]float64
	crew     crew
	// zeros is as long as any column, and is never written.
	zeros []float64

	// The arguments of the running factorization.
	matrix []float64
	pivots Pivots

	// The workspace of solves.
	permuted, front, residual, trial []float64
}

// New returns the factors that a describes, whose values the first factorization
// allocates. With nil workers, the caller does all the work.
func New(a *Analysis, workers *pool.Pool) *Factors {
	n := len(a.order)
	f := &Factors{
		analysis: a, slabs: make([][]float64, 0, len(a.slabs)), zeros: make([]float64, a.tallest),
		permuted: huge.Floats(n), front: make([]float64, a.tallest), residual: huge.Floats(n), trial: huge.Floats(n),
	}
	f.crew.hire(f, workers)
	return f
}

// Factor factors the matrix that has the values val in the analyzed pattern, and
// returns how many pivots it replaced. It polls stop, unless that is nil. After
// an error the factors are of no use until Factor succeeds.
func (f *Factors) Factor(val []float64, p Pivots, stop func() bool) (replaced int, err error) {
	n := len(f.permuted)
	if len(val) != len(f.analysis.col) || p.Sign != nil && len(p.Sign) != n || p.Shift != nil && len(p.Shift) != n {
		panic(isa.BadLength)
	}
	if !f.allocate(stop) {
		return 0, ErrStopped
	}
	f.matrix, f.pivots = val, p
	replaced, err = f.crew.run(stop)
	f.matrix, f.pivots = nil, Pivots{}
	return replaced, err
}

// allocate adds the slabs that are missing, and reports whether it got to the end.
func (f *Factors) allocate(stop func() bool) bool {
	for i, size := range f.analysis.slabs[len(f.slabs):] {
		if i > 0 && stop != nil && stop() {
			return false
		}
		f.slabs = append(f.slabs, huge.Floats(size+overread))
	}
	return true
}

// block returns the values from the block of p on: that of L for side 0, and
// that of Uᵀ for the last side.
func (f *Factors) block(p *panel, side int) []float64 {
	return f.slabs[p.slab][int(p.valueStart)+side*p.size():]
}
