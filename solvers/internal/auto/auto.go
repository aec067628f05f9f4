// Package auto is the default method: the policy that chooses among first-order
// accelerations, and hands over to other engines.
package auto

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/methods"
	"github.com/varineq/varineq/solvers/internal/run"
)

// stepper is a method with a proof, on which the stages of auto build. Its
// iterate may be overwritten with any point of C, followed by restart.
type stepper interface {
	Start(x *engine.Vec)
	Iterate() (x, spare *engine.Vec)
	// Restart goes on from the iterate as if it were the first point.
	Restart()
	// Steps takes from one to count iterations, and adds each iterate to sum. With
	// a nil sum the caller wants a fixed map, so the step size stays as it is.
	Steps(count int, sum *engine.Vec) run.Progress
	// Gap returns the length of a plain step from x, over λ. It overwrites the spare.
	Gap(x *engine.Vec) float64
	// EndEpoch learns from the move of an epoch and from whether that has paid.
	// It reports whether the norm has changed.
	EndEpoch(move *engine.Vec, paid bool) bool
}

// stage is one way of driving the stepper's iterate.
type stage interface {
	// begin takes over at the iterate.
	begin()
	Advance(limit int) run.Progress
}

// The stages, in the order in which they take turns.
const (
	momentumStage = iota
	andersonStage
	averagingStage
	stageCount
)

// The policy of auto. Skewness is the size of M's skew part over that of its
// symmetric part; in a saddle problem, of its leading block.
const (
	// Up to nearlySymmetric, momentum has the first turn, and from mostlySkew on
	// averaging has. In between, Anderson acceleration has it, unless a saddle
	// problem needs averaging to balance its sides first.
	nearlySymmetric = 0.25
	mostlySkew      = 20
	// A turn ends when the stage has not halved its estimate for a share of all
	// iterations so far, or for leastPatience. The first choice has more credit.
	firstShare, otherShare = 1.0, 0.2
	leastPatience          = 200
	// A function's first turn is short, and finds the step size for the others.
	functionPatience = 40
	// An acceleration whose estimate rises by this factor has failed, and the
	// next stage starts from the best point that was measured.
	relapse = 1e3
)

// auto is the default method. Three stages take turns at driving one stepper:
// momentum, Anderson acceleration and restarted averaging. The first is chosen
// from the matrix, and each keeps its turn for as long as it pays. Turns grow
// without bound, so if nothing else helps, the proof of the last stage applies.
type auto struct {
	*run.Run
	stepper
	scaled *scaledPRG // the stepper, if F is affine
	stages [stageCount]stage

	first, current int
	used           [stageCount]bool
	total          int
	words          string // say what has run
	// The lowest estimate of this turn, and the last one that was a halving.
	lowest, mark float64
	markedAt     int
	// anchored is the highest estimate since the last anchor of rounded products.
	anchored float64
}

// New returns the method, with all of its first-order workspace. It may hand over
// to the engines.
func New(r *run.Run, engines []run.Engine) run.Method {
	m := &auto{Run: r}
	u, v := r.E.NewVec(), r.E.NewVec()
	if r.E.Affine() != nil {
		m.scaled = newScaledPRG(r)
		r.E.ReserveRounding(r.Memory)
		m.stepper, m.stages[momentumStage] = m.scaled, &momentum{scaledPRG: m.scaled}
		if r.E.IsSaddle() {
			m.stages[momentumStage] = &lagrangian{momentum: momentum{scaledPRG: m.scaled}, centre: u}
		}
	} else {
		m.stepper = methods.NewSearchingFRB(r)
	}
	m.stages[averagingStage] = &averaging{Run: r, stepper: m.stepper, sum: u, origin: v}
	if memory := andersonMemory(r); memory > 0 {
		m.stages[andersonStage] = newAnderson(r, m.stepper, memory, u, v)
	}
	var method run.Method = m
	if len(engines) > 0 {
		method = newHandover(m, engines)
	}
	if r.Coulomb {
		method = newCoulomb(r, method)
	}
	return method
}

// Prepare implements run.Preparer.
func (m *auto) Prepare() bool { return m.scaled == nil || m.scaled.Prepare() }

func (m *auto) Start(x *engine.Vec) {
	if !m.Prepare() {
		return
	}
	m.stepper.Start(x)
	switch {
	case m.scaled != nil && m.scaled.skewness <= nearlySymmetric && (!m.E.IsSaddle() || !m.scaled.balance.isMostlyLinear):
		m.first = momentumStage
	case m.scaled == nil || m.E.IsSaddle() || m.scaled.skewness >= mostlySkew:
		m.first = averagingStage
	default:
		m.first = andersonStage
	}
	m.total, m.used = 0, [stageCount]bool{}
	m.beginTurn(m.first)
	m.first = m.current
}

// resume goes on from x, after another engine has had the iterate.
func (m *auto) resume(x *engine.Vec) {
	iterate, _ := m.Iterate()
	m.E.Copy(iterate, x)
	m.beginTurn(m.current)
}

// beginTurn hands over to the first stage from next on that can serve.
func (m *auto) beginTurn(next int) {
	for next %= stageCount; m.stages[next] == nil || next == momentumStage && m.first != momentumStage; {
		next++
	}
	m.reanchor(0)
	m.current, m.used[next] = next, true
	m.lowest, m.mark, m.markedAt = math.Inf(1), math.Inf(1), m.total
	m.words = autoDetails()[autoChoice{m.scaled != nil, m.scaled != nil && m.Scaling.Metric().IsWeighted(), m.E.IsSaddle(), m.used, next}]
	m.Detail = m.words
	m.stages[next].begin()
}

func (m *auto) Advance(limit int) run.Progress {
	p := m.advanceStage(limit)
	m.total += p.Iterations
	if p.Estimate < m.lowest {
		m.lowest = p.Estimate
	}
	if p.Estimate <= m.mark/2 {
		m.mark, m.markedAt = p.Estimate, m.total
	}
	switch {
	case m.current != averagingStage && !(p.Estimate <= relapse*m.lowest):
		x, _ := m.Iterate()
		m.E.Copy(x, &m.Best)
		p.Estimate = min(m.lowest, math.MaxFloat64)
		m.beginTurn(m.current + 1)
	case m.total-m.markedAt > m.patience() && p.Estimate <= math.MaxFloat64:
		m.beginTurn(m.current + 1)
	case m.scaled != nil && m.scaled.reviewNorm(m.total, p.Estimate):
		m.beginTurn(m.current)
	}
	return p
}

// patience returns how many iterations the stage may take to halve its estimate.
func (m *auto) patience() int {
	least, share := float64(leastPatience), otherShare
	switch {
	case m.scaled == nil && !m.used[andersonStage] && m.stages[andersonStage] != nil:
		return functionPatience
	case m.current == momentumStage:
		// The skew part takes some 1/skewness steps to upset momentum. Until then
		// a plateau is only the problem's.
		least, share = max(least, 10/max(m.scaled.skewness, 1e-3)), firstShare
	case m.current == m.first:
		share = firstShare
	}
	return int(max(least, share*float64(m.markedAt)))
}
