package methods

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// constantStep finds the step of a method that keeps one.
type constantStep struct {
	lipschitz float64 // the estimate of ‖M‖, once it is made
	revision  int     // of the values that it belongs to
}

// of returns the caller's step, or else fraction/L for an affine F. It may
// overwrite u and v.
func (c *constantStep) of(r *run.Run, fraction float64, u, v *engine.Vec) float64 {
	if r.GivenStep > 0 {
		return r.GivenStep
	}
	if c.lipschitz > 0 && c.revision == r.Revision.Values {
		return fraction / c.lipschitz
	}
	estimate := r.E.Lipschitz(engine.Metric{}, u, v, r.MustStop)
	if !r.MustStop() {
		c.lipschitz, c.revision = estimate, r.Revision.Values
	}
	return fraction / estimate
}

// oneStep is the progress of one iteration whose step λ covered a distance,
// which is also what the paper's rule tests.
func oneStep(distance, step float64) run.Progress {
	return run.Progress{Iterations: 1, Estimate: distance / step, Step: step, Paper: distance}
}

// failedStep is the progress of a search that found no step.
var failedStep = oneStep(math.NaN(), 1)
