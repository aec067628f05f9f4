package solvers

import "time"

// Status tells how a solve ended.
type Status string

// With every status but PaperRule, x is the best finite point that was measured.
const (
	// Converged means that x passes every test, as the package describes.
	Converged Status = "converged"
	// IterationLimit means that Settings.MaxIter was reached.
	IterationLimit Status = "iteration_limit"
	// TimeLimit means that Settings.TimeLimit or the context's deadline passed.
	TimeLimit Status = "time_limit"
	// Interrupted means that the context was cancelled.
	Interrupted Status = "interrupted"
	// Stalled means that rounding allows no more progress.
	Stalled Status = "stalled"
	// Diverged means that the iterates grew without bound or ceased to be finite.
	Diverged Status = "diverged"
	// Infeasible means that there is no solution, as Result.Certificate proves.
	Infeasible Status = "infeasible"
	// PaperRule means that the rule of StopPaper fired at x.
	PaperRule Status = "paper_rule"
)

// Test names one of the tests that a point must pass to converge.
type Test string

// The tests. The package describes them.
const (
	// ResidualTest is that of r(x).
	ResidualTest Test = "residual"
	// StationarityTest is that of the rows of F, with the multipliers' share.
	StationarityTest Test = "stationarity"
	// ConstraintsTest is that of the violations of Settings.Constraints.
	ConstraintsTest Test = "constraints"
	// ComplementarityTest is that of the multipliers of constraints that are not
	// at their bounds, and of the duality gap.
	ComplementarityTest Test = "complementarity"
)

// Cause tells why a problem has no solution.
type Cause string

const (
	// NoFeasiblePoint means that no point of the set meets the constraints or, if
	// M is not symmetric, that none meets the inequalities on F either.
	NoFeasiblePoint Cause = "infeasible"
	// Unbounded means that M is symmetric, and that from any feasible point the
	// objective falls without end along the certificate.
	Unbounded Cause = "unbounded"
)

// Result describes a finished solve. Its slices belong to the Solver and are
// valid until its next solve.
type Result struct {
	Status Status
	// Method is the method that ran, and Detail says in words what it chose.
	Method Method
	Detail string

	// Residual is r(x) at the point returned, and ResidualScale what Tol is
	// relative to.
	Residual, ResidualScale float64

	// FailedTest is a test that x fails, or empty if it passes all. FailedRow is
	// where it does so most, or −1. Rows are numbered from 0: the unknowns, and
	// after them the constraints.
	FailedTest Test
	FailedRow  int
	// Violation is the most by which x misses a bound of Settings.Constraints.
	Violation float64
	// HasObjective tells whether M is symmetric. Then Objective is ½xᵀMx + qᵀx, and
	// Gap is by how much that exceeds the dual objective, or NaN over a user's own set.
	HasObjective   bool
	Objective, Gap float64

	Iterations int
	// NF counts values of F and products with M or Mᵀ, and NP projections. They
	// include set-up, rejected steps and stopping tests, but not the one
	// closing check.
	NF, NP int

	// SetupTime covers the workspace, the scale and the method's estimates.
	// SolveTime covers the iterations and the closing check.
	SetupTime, SolveTime time.Duration
	// Workers is the size of the pool.
	Workers int

	// Multipliers holds one value for each of Settings.Constraints.
	Multipliers []float64
	// Certificate is set with Infeasible. It is a direction v in which C is
	// unbounded, such that ⟨F(x), v⟩ < 0 for every x in C. For an LCP that is
	// v ≥ 0, Mᵀv ≤ 0 and qᵀv < 0. With constraints it has an entry for each
	// unknown and then one for each multiplier.
	Certificate []float64
	// Cause is set with Infeasible.
	Cause Cause
	// Warnings holds what the solve noticed, such as an F that is not monotone.
	Warnings []string
}
