package methods

import "github.com/varineq/varineq/solvers/internal/run"

// prgHeuristic is Algorithm 4.1 of Malitsky (2015), which has no proof. It takes
// the reflected step with λ = α‖yₙ − yₙ₋₁‖/‖F(yₙ) − F(yₙ₋₁)‖.
type prgHeuristic struct{ reflected }

// NewPRGHeuristic returns the method, with all of its workspace.
func NewPRGHeuristic(r *run.Run) run.Method { return &prgHeuristic{newReflected(r)} }

func (m *prgHeuristic) Advance(int) run.Progress {
	if !m.opened {
		return m.open()
	}
	step, tau := m.slopeStep(m.last.Shift, m.evaluate()), 1.0
	if !m.isSane(step) {
		step, tau = m.shortenReflection()
	}
	return m.accept(step, tau, m.try(step))
}
