package solvers

import (
	"fmt"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/multigrid"
	"github.com/varineq/varineq/kernel"
)

// NoTol as Settings.Tol means a tolerance of zero. Unless AbsTol is set, the
// solve then runs to a limit.
const NoTol = -1

const (
	defaultTol     = 1e-6
	defaultMaxIter = 1_000_000
	// maxWorkers is far beyond any machine, and keeps a slip from exhausting memory.
	maxWorkers = 1 << 14
)

// StopRule selects the test that ends a solve.
type StopRule int

const (
	// StopResidual stops on the residual, as the package describes.
	StopResidual StopRule = iota
	// StopPaper stops on the rule that Malitsky (2015) gives for the method,
	// with Tol as its ε, and ends as PaperRule. These rules shrink with the
	// step and can pass far from a solution: they serve to reproduce the paper.
	StopPaper
)

// Settings control a solve. The zero value is a good default.
type Settings struct {
	// Method is the algorithm. The default is Auto.
	Method Method
	// Step is the step of a constant-step method, or the first trial step of an
	// adaptive one. It may lie outside the proven range. By default a
	// constant-step method derives it from an estimate of ‖M‖, which needs a
	// *kernel.Affine. For one of those, Auto finds its own steps.
	Step float64

	// Tol is the tolerance relative to the residual's scale. The default is 1e-6.
	Tol float64
	// AbsTol is the absolute tolerance. The default is 0.
	AbsTol float64
	// Stop is the stopping rule. The default is StopResidual.
	Stop StopRule
	// MaxIter limits the iterations. The default is 1,000,000.
	MaxIter int
	// TimeLimit limits the wall time of each solve. The default is no limit.
	TimeLimit time.Duration

	// Constraints, if not nil, adds linear constraints to the set.
	Constraints *kernel.Constraints
	// Multipliers, if not nil, holds one value for each constraint and is
	// treated like x: each solve starts from it and stores its result in it.
	// By default each solve starts from zero multipliers.
	Multipliers []float64

	// Coulomb applies Coulomb's law of friction to the cones of the set, in place of
	// its convex relaxation. They must have 2 or 3 unknowns, and F must be affine.
	// With u = Mx + q, each cone's F is then u + (μ‖u_tangential‖, 0, 0). That is not
	// monotone, so a solve may fail, and it never ends as Infeasible.
	Coulomb bool

	// Workers is how many goroutines share the work, the caller's included. It
	// changes the speed but no bit of the result. The default is GOMAXPROCS.
	Workers int
	// FirstOrder keeps Auto to its first-order engine, and so to a fixed number
	// of vectors.
	FirstOrder bool
	// Memory is how many bytes the other engines of Auto may take. The default is
	// what the machine or its cgroup has free when one is first considered.
	Memory int64
	// SlowModes, if not nil, has a row for each unknown and up to 12 columns that M
	// nearly annihilates, such as the rigid motions of an elastic body. They guide
	// the multilevel engine of Auto, which by default finds them from M.
	SlowModes mat.Matrix
	// Coordinates, if not nil, stands for the SlowModes that are rigid motions. It
	// has a column for each of up to 3 axes, and a row for each unknown or for each
	// node. A node is up to 6 neighbouring unknowns, its displacements first.
	Coordinates mat.Matrix
	// NoAnderson keeps Auto from Anderson acceleration, which needs 20 more vectors.
	NoAnderson bool
	// NoTimeBlocking turns off running several iterations in one sweep over a
	// large banded matrix. It changes the speed but no bit of the result.
	NoTimeBlocking bool
	// ProfileLabels sets the pprof label "phase" to "product", "projection" or
	// "rest". It replaces the labels of the goroutine that calls Solve.
	ProfileLabels bool

	// Progress, if not nil, is called on the goroutine that called Solve, at
	// the start and after every iteration or short run of iterations.
	Progress func(Progress)

	modes multigrid.Modes // from SlowModes or Coordinates
}

// Progress is the state of a solve that is under way.
type Progress struct {
	Iterations, NF, NP int
	Elapsed            time.Duration
	// Estimate is a cheap estimate of the residual of the current iterate.
	Estimate float64
	// Target is the residual at which the solve converges.
	Target float64
	// X and Multipliers are the best point measured so far, and Residual its
	// residual. The slices are valid only during the call and must not be changed.
	X, Multipliers []float64
	Residual       float64
}

// resolve checks the settings for n unknowns and fills in the defaults.
func (s *Settings) resolve(n int) (err error) {
	nonNegative := func(v float64) bool { return v >= 0 && linear.IsFinite(v) }
	switch {
	case !nonNegative(s.Step):
		return fmt.Errorf("the step is %v; it must be positive and finite", s.Step)
	case !nonNegative(s.Tol) && s.Tol != NoTol:
		return fmt.Errorf("the tolerance is %v; it must be finite and not negative", s.Tol)
	case !nonNegative(s.AbsTol):
		return fmt.Errorf("the absolute tolerance is %v; it must be finite and not negative", s.AbsTol)
	case s.Stop != StopResidual && s.Stop != StopPaper:
		return fmt.Errorf("unknown stopping rule %d", s.Stop)
	case s.MaxIter < 0:
		return fmt.Errorf("the iteration limit is %d; it must not be negative", s.MaxIter)
	case s.TimeLimit < 0:
		return fmt.Errorf("the time limit is %v; it must not be negative", s.TimeLimit)
	case s.Memory < 0:
		return fmt.Errorf("the memory limit is %d; it must not be negative", s.Memory)
	case s.Workers < 0 || s.Workers > maxWorkers:
		return fmt.Errorf("the number of workers is %d; it must be from 0 to %d", s.Workers, maxWorkers)
	case s.Constraints == nil && len(s.Multipliers) > 0:
		return fmt.Errorf("there are %d multipliers but no constraints", len(s.Multipliers))
	}
	if s.Method == "" {
		s.Method = Auto
	}
	switch s.Tol {
	case 0:
		s.Tol = defaultTol
	case NoTol:
		s.Tol = 0
	}
	if s.MaxIter == 0 {
		s.MaxIter = defaultMaxIter
	}
	s.modes, err = s.slowModes(n)
	return err
}
