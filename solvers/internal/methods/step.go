package methods

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// constantStep finds the step of a method that keeps one.
type constantStep struct {
	r *run.Run
	// scratch is one of the method's vectors, and state one that the driver leaves alone.
	scratch, state *engine.Vec
	norm           engine.NormEstimate
	revision       int // of the values that the estimate belongs to
}

// Prepare implements run.Preparer.
func (c *constantStep) Prepare() bool {
	if c.revision != c.r.Revision.Values {
		c.norm, c.revision = engine.NormEstimate{}, c.r.Revision.Values
	}
	return c.r.GivenStep > 0 || c.norm.Advance(c.r.E, engine.Metric{}, c.scratch, c.state, c.r.MustStop)
}

// find returns the caller's step, or else fraction/L for an affine F. If the solve
// ends first, it reports false, and the method must leave its vectors as they are.
func (c *constantStep) find(fraction float64) (step float64, ok bool) {
	if c.r.GivenStep > 0 {
		return c.r.GivenStep, true
	}
	ok = c.Prepare()
	return fraction / c.norm.Value(), ok
}

// oneStep is the progress of one iteration whose step λ covered a distance,
// which is also what the paper's rule tests.
func oneStep(distance, step float64) run.Progress {
	return run.Progress{Iterations: 1, Estimate: distance / step, Step: step, Paper: distance}
}

// failedStep is the progress of a search that found no step.
var failedStep = oneStep(math.NaN(), 1)
