// Package run is what the driver, the methods and the engines of package
// solvers know of each other.
package run

import (
	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/host/pool"
)

// Run is what a method sees of the solver that it serves.
type Run struct {
	E *engine.Engine
	// Pool holds the workers of E, for passes of an engine's own.
	Pool *pool.Pool
	Options
	// MustStop reports whether a limit or an interruption has ended the solve.
	// Long work polls it and gives up.
	MustStop func() bool
	// Revision counts the updates since the solver was made.
	Revision Revision

	// Scaling evens out an affine F. Whoever needs it first completes it.
	Scaling *engine.Equilibration
	// Metric is the one in which the method takes its steps.
	Metric engine.Metric

	// Target is the residual at which the solve may converge. Under the paper's
	// rule it is ε.
	Target float64
	// Best is the best point measured so far. It is a view of the caller's x.
	Best engine.Vec
	// Shortfall is the factor by which Best is from converging.
	Shortfall float64
	// Detail goes into the Result.
	Detail string
}

// Options are the settings that concern the methods.
type Options struct {
	// GivenStep is the caller's step, or zero.
	GivenStep float64
	// Tol is the relative tolerance, which is zero if there is none.
	Tol float64
	// PaperRule asks the method to fill in Progress.Paper.
	PaperRule  bool
	NoAnderson bool
	// Coulomb tells that the engine's F is that of Coulomb's law.
	Coulomb bool
	// Memory is the bytes that an Engine may take.
	Memory func() int64
}

// Revision tells what has changed in a problem. Whoever keeps something that
// was derived from it keeps the counts too. q may change without notice.
type Revision struct {
	// Values counts changes of the entries of M and A, on the same pattern.
	Values int
	// Set counts changes of the set's bounds and coefficients.
	Set int
}
