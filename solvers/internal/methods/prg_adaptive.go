package methods

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// prgAdaptive is Algorithm 4.2 of Malitsky (2015). It takes the reflected step
// with the largest λ that the last two values of F allow, and corrects it in
// the rare case that the test tₙ ≤ 0 fails.
//
// An iteration is two passes: F with ‖F(yₙ) − F(yₙ₋₁)‖, then the step with its sums.
type prgAdaptive struct{ reflected }

// NewPRGAdaptive returns the method, with all of its workspace.
func NewPRGAdaptive(r *run.Run) run.Method { return &prgAdaptive{newReflected(r)} }

func (m *prgAdaptive) Advance(int) run.Progress {
	if !m.opened {
		return m.open()
	}
	step, tau := m.predict(), 1.0
	if !m.isSane(step) {
		step, tau = m.shortenReflection()
		return m.accept(step, tau, m.try(step))
	}
	sums := m.try(step)
	if m.PaperRule && m.paperResidual(sums) <= m.Target || m.excess(step, sums) <= 0 {
		return m.accept(step, tau, sums)
	}
	step, tau = m.correct(step)
	return m.accept(step, tau, m.try(step))
}

// excess returns tₙ: by how much the step misses the inequality of the proof.
func (m *prgAdaptive) excess(step float64, s engine.Reflection) float64 {
	return -s.Move + 2*step*s.Inner + (1-alpha*(1+math.Sqrt2))*m.last.Move -
		alpha*m.last.Gap + (1-math.Sqrt2*alpha)*s.Gap
}
