package auto

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

const (
	// A shift that is held is renewed once the gap is below settled times its pending change.
	settled = 0.5
	// That change is measured when the gap calls for it, but after leastWait
	// iterations at the soonest and mostWait at the latest.
	leastWait, mostWait = 4, 16
	// A way of treating the shift keeps its turn while it halves the estimate within
	// leastTurn iterations, or turnShare of all so far.
	leastTurn, turnShare = 400, 0.5
)

// coulomb is auto for Coulomb's law, which is the convex problem but for De Saxcé's
// shift. Two ways take turns, and the stages go on undisturbed, momentum included.
// The first follows the shift in every value of F. It is the faster as a rule, but
// a high μ can upset it. The second holds the shift fixed, and renews it when that
// has become the larger error.
type coulomb struct {
	run.Method
	*run.Run
	holds bool
	// q is the one with the shift that is held, and pending the one with the latest.
	q, pending *engine.Vec
	change     float64 // from the first to the second, when last measured
	waited     int

	total, markedAt int
	mark            float64 // the last estimate that was a halving
}

func newCoulomb(r *run.Run, convex run.Method) *coulomb {
	return &coulomb{Method: convex, Run: r, q: r.E.NewVec(), pending: r.E.NewVec()}
}

// Prepare implements run.Preparer.
func (m *coulomb) Prepare() bool { return m.Method.(run.Preparer).Prepare() }

func (m *coulomb) Start(x *engine.Vec) {
	m.Method.Start(x)
	m.holds, m.total, m.markedAt, m.mark = false, 0, 0, math.Inf(1)
}

func (m *coulomb) Advance(limit int) (p run.Progress) {
	if m.holds {
		p = m.advanceHolding(limit)
	} else {
		p = m.Method.Advance(limit)
	}
	if m.total += p.Iterations; p.Estimate <= m.mark/2 {
		m.mark, m.markedAt = p.Estimate, m.total
	} else if m.total-m.markedAt > max(leastTurn, int(turnShare*float64(m.markedAt))) {
		if m.holds, m.mark, m.markedAt = !m.holds, math.Inf(1), m.total; m.holds {
			m.beginHolding()
		}
	}
	return p
}

// beginHolding takes the shift of the iterate.
func (m *coulomb) beginHolding() {
	x, spare := m.Iterate()
	m.E.Eval(spare, x)
	m.E.HoldQ(m.q)
	m.E.ShiftedQ(m.q, spare)
	m.E.ReleaseQ()
	m.change, m.waited = 0, mostWait-leastWait
}

func (m *coulomb) advanceHolding(limit int) run.Progress {
	m.E.HoldQ(m.q)
	defer m.E.ReleaseQ()
	p := m.Method.Advance(limit)
	if m.waited += p.Iterations; m.waited >= mostWait || m.waited >= leastWait && p.Estimate <= settled*m.change {
		if m.measureChange(); p.Estimate <= settled*m.change {
			m.q, m.pending = m.pending, m.q
		}
	}
	p.Estimate = math.Hypot(p.Estimate, m.change)
	return p
}

// measureChange finds the pending shift, and its change in the units of a gap.
func (m *coulomb) measureChange() {
	e := m.E
	x, spare := m.Iterate()
	e.Eval(spare, x)
	e.ShiftedQ(m.pending, spare)
	e.Combine(spare, 1, m.pending, -1, m.q)
	e.Weigh(spare, m.Metric)
	m.change, m.waited = math.Sqrt(e.WeightedDot(spare, spare, m.Metric).Value()), 0
}
