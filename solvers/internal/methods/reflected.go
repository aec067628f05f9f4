package methods

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// alpha is the α of the adaptive reflected methods. It must be below √2 − 1.
const alpha = 0.4

// reflected holds the state and the steps that the adaptive reflected methods
// of section 4 of Malitsky (2015) have in common.
type reflected struct {
	*run.Run
	x, y, fy     *engine.Vec // xₙ, yₙ, F(yₙ)
	fyPrev       *engine.Vec // F(yₙ₋₁)
	xNext, yNext *engine.Vec
	step, tau    float64           // λₙ₋₁, τₙ₋₁
	last         engine.Reflection // the sums of the step to xₙ
	opened       bool
}

func newReflected(r *run.Run) reflected {
	e := r.E
	return reflected{
		Run: r,
		x:   e.NewVec(), y: e.NewVec(), fy: e.NewVec(),
		xNext: e.NewVec(), yNext: e.NewVec(), fyPrev: e.NewVec(),
	}
}

func (m *reflected) Start(x *engine.Vec) {
	m.E.Copy(m.x, x)
	m.opened = false
}

func (m *reflected) Iterate() (x, spare *engine.Vec) { return m.x, m.xNext }

// open takes the first step, after a probe y₀ = P(x₀ − λ₋₁F(x₀)).
func (m *reflected) open() run.Progress {
	shift, change := probe(m.Run, m.x, m.fyPrev, m.y, m.fy)
	step := m.slopeStep(shift, change)
	m.last = engine.Reflection{Move: shift}
	m.opened = true
	p := m.accept(step, 1, m.try(step))
	p.Paper = math.Inf(1) // the paper does not test its opening step
	return p
}

// evaluate computes F(yₙ) and returns ‖F(yₙ) − F(yₙ₋₁)‖².
func (m *reflected) evaluate() float64 {
	m.E.Eval(m.fy, m.y)
	return m.E.SquaredDistance(m.fy, m.fyPrev).Value()
}

// slopeStep returns min(α‖Δy‖/‖ΔF‖, λ̄) from the squared norms, with 0/0 = ∞.
func (m *reflected) slopeStep(shift, change float64) float64 {
	return min(alpha/slopeOf(shift, change), largestAllowed(m.Run))
}

// stepAt returns the paper's λ(yₙ, τ), given ‖yₙ − yₙ₋₁‖² and ‖F(yₙ) − F(yₙ₋₁)‖².
func (m *reflected) stepAt(tau, shift, change float64) float64 {
	return min(m.slopeStep(shift, change), (1+m.tau)/tau*m.step)
}

// predict computes F(yₙ) at the full reflection and returns λ(yₙ, 1).
func (m *reflected) predict() float64 { return m.stepAt(1, m.last.Shift, m.evaluate()) }

// isSane reports whether a predicted step came from a usable value of F.
func (m *reflected) isSane(step float64) bool { return step >= m.step/absurd }

// correct returns a step that needs no test, for a predicted one.
func (m *reflected) correct(predicted float64) (step, tau float64) {
	if predicted >= m.step {
		return largestStep(m.E.Compare(m.fy, m.fyPrev, m.step, m.yNext), m.step, predicted, m.last.Shift), 1 // (4.i)
	}
	return m.shortenReflection() // (4.ii)
}

// shortenReflection is step (4.ii). It halves τ in yₙ = xₙ + τ(xₙ − xₙ₋₁) until
// λ(yₙ, τ) ≥ τλₙ₋₁, and returns the largest safe step there, or NaN.
func (m *reflected) shortenReflection() (step, tau float64) {
	s := m.last
	tau = 1
	for range maxShrinks {
		tau /= 2
		m.E.AddScaledDiff(m.y, m.x, 0.5, m.y, m.x)
		// ‖yₙ − yₙ₋₁‖² by Stewart's theorem, which spares keeping yₙ₋₁.
		shift := max((1-tau)*s.Gap+tau*s.Shift-tau*(1-tau)*s.Move, 0)
		m.E.Eval(m.fy, m.y)
		c := m.E.Compare(m.fy, m.fyPrev, tau*m.step, m.yNext)
		if step = m.stepAt(tau, shift, c.Change); step >= tau*m.step {
			m.last.Move *= tau * tau
			return largestStep(c, tau*m.step, step, shift), tau
		}
	}
	return math.NaN(), tau
}

// largestStep returns the largest λ in [lo, hi] with
//
//	‖λF(yₙ) − lo·F(yₙ₋₁)‖² ≤ α²·shift.
//
// It solves for λ − lo in terms of F(yₙ) − F(yₙ₋₁), which does not cancel when
// the two values are close. c compares them for the step lo.
func largestStep(c engine.Comparison, lo, hi, shift float64) float64 {
	a, b, slack := c.FF, c.FC, max(alpha*alpha*shift-c.CC, 0)
	if a == 0 {
		return hi
	}
	return min(lo+max((math.Sqrt(b*b+a*slack)-b)/a, 0), hi)
}

// try computes xₙ₊₁ = P(xₙ − λF(yₙ)) and its reflection, and leaves xₙ and yₙ.
func (m *reflected) try(step float64) engine.Reflection {
	return m.E.StepAndReflect(m.yNext, m.xNext, m.x, m.y, step, m.fy)
}

// paperResidual returns r(xₙ, yₙ) = ‖yₙ − xₙ₊₁‖ + ‖xₙ − yₙ‖.
func (m *reflected) paperResidual(s engine.Reflection) float64 {
	return math.Sqrt(s.Gap) + math.Sqrt(m.last.Move)
}

// accept moves on to the point that was last tried.
func (m *reflected) accept(step, tau float64, s engine.Reflection) run.Progress {
	p := run.Progress{Iterations: 1, Estimate: math.Sqrt(s.Move) / step, Step: step, Paper: m.paperResidual(s)}
	m.x, m.xNext = m.xNext, m.x
	m.y, m.yNext = m.yNext, m.y
	m.fy, m.fyPrev = m.fyPrev, m.fy
	m.step, m.tau, m.last = step, tau, s
	return p
}
