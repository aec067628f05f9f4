package methods

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// tbfmAdaptive is tbfm with Tseng's line search. From λ = 1 it halves the step,
// for good, until λ‖F(x) − F(y)‖ ≤ 0.9‖x − y‖.
type tbfmAdaptive struct{ predictor }

// NewTBFMAdaptive returns the method, with all of its workspace.
func NewTBFMAdaptive(r *run.Run) run.Method { return &tbfmAdaptive{newPredictor(r)} }

// Prepare has nothing to do, since the line search needs no norm.
func (*tbfmAdaptive) Prepare() bool { return true }

func (m *tbfmAdaptive) Start(x *engine.Vec) {
	m.step = firstStep(m.Run, 1)
	m.E.Copy(m.x, x)
}

func (m *tbfmAdaptive) Advance(int) run.Progress {
	const theta = 0.9
	gap := m.predict()
	for range maxShrinks {
		change := math.Sqrt(m.E.SquaredDistance(m.fx, m.fy).Value())
		if m.step*change <= theta*math.Sqrt(gap.Value()) {
			m.E.AddScaledDiff(m.x, m.y, m.step, m.fx, m.fy)
			return m.progress(gap)
		}
		m.step /= 2
		gap = m.try()
	}
	return failedStep
}
