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
	// What analyse found, once for all solves.
	analysed bool
	scaling  engine.Metric // evens out M
	norm     float64       // of the scaled M
	skewness float64       // of its leading block

	// In a saddle problem, the steps of the leading unknowns are multiplied by
	// tilt and the others divided. That leaves couplingNorm as it is.
	tilt, leadNorm, couplingNorm float64

	stepControl          stepControl
	scalingStore, tilted *engine.Vec
}

func newScaledPRG(r *run.Run) *scaledPRG {
	m := &scaledPRG{PRG: methods.NewPlainPRG(r), scalingStore: r.E.NewVec()}
	if m.E.IsSaddle() {
		m.tilted = r.E.NewVec()
	}
	return m
}

func (m *scaledPRG) Start(x *engine.Vec) {
	if !m.analysed {
		m.analyse()
	}
	if m.E.Affine().Survey().Peaks.Greatest == 0 {
		// F is constant, so any step is safe, and a long one ends at once.
		m.E.Eval(m.Y, x)
		m.norm = m.E.ConsumeNorm(m.Y)/1e9 + simd.Tiny
	}
	m.E.Copy(m.X, x)
	m.StepMetric, m.tilt, m.stepControl = m.scaling, 1, newStepControl()
}

func (m *scaledPRG) analyse() {
	e := m.E
	m.scaling = engine.Metric{}
	if e.Equilibrate(m.scalingStore, m.X, m.Y, m.MustStop) {
		m.scaling = engine.Weighted(m.scalingStore)
	}
	if m.norm = e.Lipschitz(m.scaling, m.X, m.Y, m.MustStop); m.MustStop() {
		return
	}
	m.skewness = e.Skewness(m.scaling, m.X, m.Y, m.YNext)
	if m.E.IsSaddle() {
		m.leadNorm = min(e.BlockNorm(engine.Lead, m.scaling, m.X, m.Y), m.norm)
		m.couplingNorm = min(e.BlockNorm(engine.Trail, m.scaling, m.X, m.Y), m.norm)
	}
	m.analysed = true
}

// tiltedNorm bounds the norm of M under the current weights.
func (m *scaledPRG) tiltedNorm() float64 { return m.norm + max(m.tilt-1, 0)*m.leadNorm }

func (m *scaledPRG) Restart() {
	m.PRG.Restart()
	m.stepControl.Restart()
}

func (m *scaledPRG) Steps(count int, sum *engine.Vec) run.Progress {
	m.Step = scaledStep / m.tiltedNorm()
	if sum == nil {
		return m.PRG.Steps(count, nil)
	}
	m.Step *= m.stepControl.boost
	p := m.PRG.Steps(min(count, m.stepControl.untilReading()), sum)
	if m.stepControl.count(p.Iterations) {
		stepLength := p.Estimate
		if e := m.E; m.StepMetric.IsWeighted() {
			e.Combine(m.YNext, 1, m.Y, -1, m.X)
			stepLength = math.Sqrt(e.WeightedDot(m.YNext, m.YNext, m.StepMetric).Value()) / m.Step
		}
		m.stepControl.read(stepLength)
	}
	return p
}

// EndEpoch tilts the steps halfway to where both sides of a saddle problem would
// cover their parts of move in the same time, as the primal weight of PDLP does.
func (m *scaledPRG) EndEpoch(move *engine.Vec, paid bool) bool {
	const maxTilt = 1e8
	if m.stepControl.endEpoch(paid); !m.E.IsSaddle() {
		return false
	}
	e := m.E
	defer e.On(engine.Both)
	e.On(engine.Lead)
	lead := e.WeightedDot(move, move, m.scaling)
	e.On(engine.Trail)
	trail := e.WeightedDot(move, move, m.scaling)
	wanted := math.Sqrt(lead.Value() / trail.Value())
	if !(wanted > 1/maxTilt && wanted < maxTilt) {
		return false
	}
	m.tilt = min(math.Sqrt(m.tilt*wanted), 1+m.norm/m.leadNorm)
	e.Fill(m.tilted, 1/m.tilt)
	e.On(engine.Lead)
	e.Fill(m.tilted, m.tilt)
	e.On(engine.Both)
	e.Weigh(m.tilted, m.scaling)
	m.StepMetric = engine.Weighted(m.tilted)
	return true
}

func (m *scaledPRG) Metric() engine.Metric { return m.StepMetric }

func (m *scaledPRG) Gap(x *engine.Vec) float64 {
	e, v, step := m.E, m.YNext, scaledStep/m.tiltedNorm()
	e.Eval(v, x)
	e.Weigh(v, m.StepMetric)
	e.Step(v, x, step, v)
	e.Combine(v, 1, v, -1, x)
	return math.Sqrt(e.WeightedDot(v, v, m.StepMetric).Value()) / step
}
