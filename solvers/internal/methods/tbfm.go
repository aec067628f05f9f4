package methods

import "github.com/varineq/varineq/solvers/internal/run"

// tbfm is Tseng's forward-backward-forward method (2000):
//
//	y = P(x − λF(x)),  x⁺ = y + λ(F(x) − F(y)).
type tbfm struct{ predictor }

// NewTBFM returns the method, with all of its workspace.
func NewTBFM(r *run.Run) run.Method { return &tbfm{newPredictor(r)} }

func (m *tbfm) Advance(int) run.Progress {
	gap := m.predict()
	m.E.AddScaledDiff(m.x, m.y, m.step, m.fx, m.fy)
	return m.progress(gap)
}
