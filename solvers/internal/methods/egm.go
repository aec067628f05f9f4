package methods

import "github.com/varineq/varineq/solvers/internal/run"

// egm is the extragradient method of Korpelevich (1976):
//
//	y = P(x − λF(x)),  x⁺ = P(x − λF(y)).
type egm struct{ predictor }

// NewEGM returns the method, with all of its workspace.
func NewEGM(r *run.Run) run.Method { return &egm{newPredictor(r)} }

func (m *egm) Advance(int) run.Progress {
	gap := m.predict()
	m.E.Step(m.x, m.x, m.step, m.fy)
	return m.progress(gap)
}
