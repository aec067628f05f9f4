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
	holds  bool
	shift  shift
	waited int

	total, markedAt int
	mark            float64 // the last estimate that was a halving
}

func newCoulomb(r *run.Run, convex run.Method) *coulomb {
	return &coulomb{Method: convex, Run: r, shift: newShift(r)}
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
	if p.Foreign {
		return p
	}
	if m.total += p.Iterations; p.Estimate <= m.mark/2 {
		m.mark, m.markedAt = p.Estimate, m.total
	} else if m.total-m.markedAt > max(leastTurn, int(turnShare*float64(m.markedAt))) {
		if m.holds, m.mark, m.markedAt = !m.holds, math.Inf(1), m.total; m.holds {
			m.shift.take(m.Iterate())
			m.waited = mostWait - leastWait
		}
	}
	return p
}

func (m *coulomb) advanceHolding(limit int) run.Progress {
	s := &m.shift
	defer m.E.ReleaseQ(m.E.HoldQ(s.q))
	p := m.Method.Advance(limit)
	if m.waited += p.Iterations; !p.Foreign && (m.waited >= mostWait || m.waited >= leastWait && p.Estimate <= settled*s.change) {
		s.measure(m.Iterate())
		if m.waited = 0; p.Estimate <= settled*s.change {
			s.renew()
		}
	}
	p.Estimate = math.Hypot(p.Estimate, s.change)
	return p
}

// shift holds De Saxcé's shift fixed, as a part of q.
type shift struct {
	*run.Run
	// q has the shift that is held, and pending the latest.
	q, pending *engine.Vec
	// change is their distance when last measured, in the units of a gap.
	change float64
}

func newShift(r *run.Run) shift { return shift{Run: r, q: r.E.NewVec(), pending: r.E.NewVec()} }

// measure finds the shift of x while q is held. It overwrites spare.
func (s *shift) measure(x, spare *engine.Vec) {
	e := s.E
	e.Eval(spare, x)
	e.ShiftedQ(s.pending, spare)
	e.Combine(spare, 1, s.pending, -1, s.q)
	e.Weigh(spare, s.Metric)
	s.change = math.Sqrt(e.WeightedDot(spare, spare, s.Metric).Value())
}

func (s *shift) renew() { s.q, s.pending = s.pending, s.q }

// take makes the shift that of x. It overwrites spare.
func (s *shift) take(x, spare *engine.Vec) {
	e := s.E
	e.Eval(spare, x)
	defer e.ReleaseQ(e.HoldQ(s.q))
	e.ShiftedQ(s.q, spare)
	s.change = 0
}
