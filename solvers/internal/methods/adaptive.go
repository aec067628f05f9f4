package methods

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// Constants of the adaptive methods. Steps are in units of 1/s, the s of the
// residual, so that the units of an affine F do not matter.
const (
	probeStep = 0.01 // λ₋₁
	maxStep   = 1e6  // λ̄
	// A trial point where F is steeper or larger than expected by this factor
	// is given up, like one where F is not finite. Its tiny step would
	// otherwise take hundreds of iterations to grow back.
	absurd = 1e3
	// maxShrinks ends a search that F defeats at every step size.
	maxShrinks = 400
)

// firstStep returns the caller's step, or else the given one in units of 1/s.
func firstStep(r *run.Run, step float64) float64 {
	if r.GivenStep > 0 {
		return r.GivenStep
	}
	return step / r.E.Unit()
}

// largestAllowed returns λ̄.
func largestAllowed(r *run.Run) float64 { return maxStep / r.E.Unit() }

// probe computes fx = F(x), a nearby y = P(x − λ₋₁F(x)) and fy = F(y). It returns
// ‖y − x‖² and ‖F(y) − F(x)‖², or NaN if F is not finite at any such y.
func probe(r *run.Run, x, fx, y, fy *engine.Vec) (shift, change float64) {
	e, step := r.E, firstStep(r, probeStep)
	e.Eval(fx, x)
	size := e.Dot(fx, fx).Value()
	for range maxShrinks {
		e.Step(y, x, step, fx)
		moved := e.SquaredDistance(y, x)
		e.Eval(fy, y)
		if change = e.SquaredDistance(fy, fx).Value(); change <= absurd*absurd*size && change <= math.MaxFloat64 {
			return moved.Value(), change
		}
		step /= 10
	}
	return math.NaN(), math.NaN()
}

// slopeOf returns ‖ΔF‖/‖Δx‖ from the squared norms, with 0/0 = 0.
func slopeOf(shift, change float64) float64 {
	if change == 0 || shift == 0 {
		return 0
	}
	return math.Sqrt(change) / math.Sqrt(shift)
}
