package methods

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// agraal is the adaptive golden ratio algorithm of Malitsky (2020). It evaluates
// F only in C, and needs no line search:
//
//	λ = min(ρλ⁻, φθ⁻‖x − x⁻‖²/(4λ⁻‖F(x) − F(x⁻)‖²), λ̄),  θ = φλ/λ⁻,
//	x̄ = ((φ − 1)x + x̄⁻)/φ,  x⁺ = P(x̄ − λF(x)).
type agraal struct {
	*run.Run
	x, xNext, mean *engine.Vec
	fx, fxNext     *engine.Vec
	step, theta    float64
	slope          float64 // ‖F(x) − F(x⁻)‖/‖x − x⁻‖
}

// NewAGRAAL returns the method, with all of its workspace.
func NewAGRAAL(r *run.Run) run.Method {
	e := r.E
	return &agraal{Run: r, x: e.NewVec(), xNext: e.NewVec(), mean: e.NewVec(), fx: e.NewVec(), fxNext: e.NewVec()}
}

const (
	phi = 1.5
	rho = 1/phi + 1/(phi*phi)
)

func (m *agraal) Start(x *engine.Vec) {
	shift, change := probe(m.Run, x, m.fxNext, m.x, m.fx)
	m.slope = slopeOf(shift, change)
	m.step, m.theta = min(phi/2/m.slope, largestAllowed(m.Run)), 1
	m.E.Copy(m.mean, m.x)
}

func (m *agraal) Advance(int) run.Progress {
	e := m.E
	step := min(rho*m.step, phi*m.theta/(4*m.step*m.slope)/m.slope, largestAllowed(m.Run))
	e.Combine(m.mean, (phi-1)/phi, m.x, 1/phi, m.mean)
	for range maxShrinks {
		e.Step(m.xNext, m.mean, step, m.fx)
		shift, pull := e.SquaredDistance(m.xNext, m.x), e.SquaredDistance(m.xNext, m.mean)
		e.Eval(m.fxNext, m.xNext)
		change := e.SquaredDistance(m.fxNext, m.fx).Value()
		if slope := slopeOf(shift.Value(), change); step*slope <= absurd {
			m.x, m.xNext, m.fx, m.fxNext = m.xNext, m.x, m.fxNext, m.fx
			m.step, m.theta, m.slope = step, phi*step/m.step, slope
			return oneStep(math.Sqrt(pull.Value()), step)
		}
		// F is not finite there, or nearly so: start afresh from x, more carefully.
		step /= 10
		m.step = step
		e.Copy(m.mean, m.x)
	}
	return failedStep
}

func (m *agraal) Iterate() (x, spare *engine.Vec) { return m.x, m.xNext }
