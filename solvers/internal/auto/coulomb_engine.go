package auto

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

const (
	// usualRounds is how many convex problems Coulomb's law is expected to take.
	usualRounds = 15
	// The rounds end when roundPatience of them have not halved the shift's change.
	roundPatience = 3
)

// rounds is an engine for Coulomb's law. It has another solve one convex problem
// after the other, each with the shift of the last solution.
type rounds struct {
	run.Engine
	shift shift
	// isFirst marks the first step, and isDue that of any further round.
	isFirst, isDue bool
	mark           float64 // the last change that was a halving
	sinceMark      int
}

// UnderCoulomb returns an engine for Coulomb's law, from one for its relaxation.
func UnderCoulomb(r *run.Run, convex run.Engine) run.Engine {
	return &rounds{Engine: convex, shift: newShift(r)}
}

func (m *rounds) Cost(budget float64) (work float64, refusal string) {
	// An analysis is of no use long before all the rounds can be afforded.
	work, refusal = m.Engine.Cost(budget * foresight / usualRounds)
	return usualRounds * work, refusal
}

func (m *rounds) Begin(*engine.Vec) { m.isFirst, m.isDue, m.mark = true, true, math.Inf(1) }

func (m *rounds) Advance(x, spare *engine.Vec) run.Outcome {
	s := &m.shift
	if m.isFirst {
		s.take(x, spare)
	}
	defer s.E.ReleaseQ(s.E.HoldQ(s.q))
	if m.isDue {
		m.Engine.Begin(x)
	}
	outcome := m.Engine.Advance(x, spare)
	if m.isFirst, m.isDue = false, outcome.Measure || outcome.Exhausted; !m.isDue {
		return run.Outcome{}
	}
	s.measure(x, spare)
	s.renew()
	if m.sinceMark++; s.change < m.mark/2 {
		m.mark, m.sinceMark = s.change, 0
	}
	return run.Outcome{Measure: true, Exhausted: m.sinceMark >= roundPatience}
}
