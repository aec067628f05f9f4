package methods

import "github.com/varineq/varineq/solvers/internal/run"

// prgOneProjection is the variant that closes section 4 of Malitsky (2015). It
// never tests a step, but always picks one that (4.i) or (4.ii) would allow.
type prgOneProjection struct{ reflected }

// NewPRGOneProjection returns the method, with all of its workspace.
func NewPRGOneProjection(r *run.Run) run.Method { return &prgOneProjection{newReflected(r)} }

func (m *prgOneProjection) Advance(int) run.Progress {
	if !m.opened {
		return m.open()
	}
	step, tau := m.correct(m.predict())
	return m.accept(step, tau, m.try(step))
}
