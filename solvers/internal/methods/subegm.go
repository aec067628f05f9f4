package methods

import (
	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// subEGM is the subgradient extragradient method of Censor, Gibali and Reich
// (2011). Its second projection is onto a half-space that holds C:
//
//	y = P(x − λF(x)),  T = {w : ⟨x − λF(x) − y, w − y⟩ ≤ 0},  x⁺ = P_T(x − λF(y)).
type subEGM struct{ predictor }

// NewSubEGM returns the method, with all of its workspace.
func NewSubEGM(r *run.Run) run.Method { return &subEGM{newPredictor(r)} }

func (m *subEGM) Advance(int) run.Progress {
	gap := m.predict()
	halfSpaceStep(m.Run, m.x, m.y, m.step, m.fx, m.fy)
	return m.progress(gap)
}

// halfSpaceStep replaces x by the projection of x − λg onto the half-space
// {w : ⟨x − λ·normal − y, w − y⟩ ≤ 0}. It overwrites normal.
func halfSpaceStep(r *run.Run, x, y *engine.Vec, step float64, normal, g *engine.Vec) {
	e := r.E
	e.Combine(normal, 1, x, -step, normal)
	size := e.Dot(normal, normal)
	e.Combine(normal, 1, normal, -1, y)
	e.Combine(x, 1, x, -step, g)
	e.Combine(x, 1, x, -1, y)
	length, excess := e.Dot(normal, normal), e.Dot(normal, x)
	// A normal of rounding size points anywhere, and means that y was not moved.
	const noise = 16 * engine.Epsilon
	if excess.Value() > 0 && length.Value() > noise*noise*size.Value() {
		e.Combine(x, 1, x, -excess.Value()/length.Value(), normal)
	}
	e.Combine(x, 1, x, 1, y)
}
