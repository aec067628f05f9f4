package auto

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/simd"
	"github.com/varineq/varineq/solvers/internal/methods"
	"github.com/varineq/varineq/solvers/internal/run"
)

// scaledStep is λL for scaledPRG, at the edge of the proof.
const scaledStep = 0.499

// scaledPRG is prg on an affine F, with a step for each unknown. It is the
// stepper of auto.
type scaledPRG struct {
	*methods.PRG
	analysis
	balance     *balance // nil for a problem without groups
	face        faceNorm
	stepControl stepControl
}

func newScaledPRG(r *run.Run) *scaledPRG {
	m := &scaledPRG{PRG: methods.NewPlainPRG(r), face: newFaceNorm(r.E)}
	if m.E.Groups() != nil {
		m.balance = newBalance(r, &m.analysis)
	}
	return m
}

// isBalanced reports whether the problem has groups, which an update can undo.
func (m *scaledPRG) isBalanced() bool { return m.E.Groups() != nil }

// Prepare implements run.Preparer.
func (m *scaledPRG) Prepare() bool {
	if m.isCurrent(m.Run) {
		return true
	}
	if !m.advance(m.Run, m.X, m.YNext, m.Y) {
		return false
	}
	if m.isBalanced() {
		m.balance.analyse(m.X)
	}
	return true
}

// Start needs a finished Prepare.
func (m *scaledPRG) Start(x *engine.Vec) {
	e := m.E
	m.Metric, m.stepControl = m.Scaling.Metric(), newStepControl()
	m.face.begin()
	switch {
	case e.Affine().Survey().Peaks.Greatest == 0:
		// F is constant, so any step is safe, and a long one ends at once.
		e.Eval(m.Y, x)
		m.norm = e.ConsumeNorm(m.Y)/1e9 + simd.Tiny
	case m.isBalanced():
		origin := m.Y
		m.balance.begin(origin, m.X, m.YNext)
		// A linear program is crossed at a constant speed, however far the start.
		if m.balance.isFar(x) && m.Gap(origin) < m.Gap(x) {
			x = origin
		}
		m.balance.placeStart(m.X, x)
		return
	}
	e.Copy(m.X, x)
}

// currentLeadNorm bounds the norm of the block on Lead in the current metric.
func (m *scaledPRG) currentLeadNorm() float64 {
	if m.isBalanced() {
		return max(m.balance.currentLeadNorm, m.leadNorm)
	}
	return m.leadNorm
}

// fullNorm bounds the norm of M in the current metric.
func (m *scaledPRG) fullNorm() float64 { return m.norm + (m.currentLeadNorm() - m.leadNorm) }

// stepNorm is the L that the steps go by.
func (m *scaledPRG) stepNorm() float64 { return m.fullNorm() * m.face.share }

func (m *scaledPRG) Restart() {
	m.PRG.Restart()
	m.stepControl.restart()
}

func (m *scaledPRG) Steps(count int, sum *engine.Vec) run.Progress {
	m.Step = scaledStep / m.stepNorm()
	if sum == nil {
		return m.PRG.Steps(count, nil)
	}
	m.Step *= m.stepControl.boost
	p := m.PRG.Steps(min(count, m.stepControl.untilReading()), sum)
	if m.stepControl.count(p.Iterations) {
		m.stepControl.read(p.Estimate)
	}
	return p
}

func (m *scaledPRG) EndEpoch(move *engine.Vec, paid bool) bool {
	m.stepControl.endEpoch(paid)
	return m.isBalanced() && m.balance.adapt(move)
}

func (m *scaledPRG) Gap(x *engine.Vec) float64 {
	step := scaledStep / m.stepNorm()
	m.stepFrom(m.YNext, x, step)
	return math.Sqrt(m.E.WeightedDistance(m.YNext, x, m.Metric).Value()) / step
}

// stepFrom queues dst = P(x − λw∘F(x)).
func (m *scaledPRG) stepFrom(dst, x *engine.Vec, step float64) {
	m.E.Eval(dst, x)
	m.E.Weigh(dst, m.Metric)
	m.E.Step(dst, x, step, dst)
}
