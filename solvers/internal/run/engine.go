package run

import "github.com/varineq/varineq/internal/engine"

// Engine is another way to solve a whole affine problem, to which auto can hand
// over from its first-order stages. It allocates when it is first needed, keeps
// that for later solves, and consults Run.Revision for what is still valid.
//
// Work is counted in entries of a sparse product, and never by the clock.
type Engine interface {
	// Cost predicts the work of finishing the solve. It may spend about budget
	// on finding that out, and returns +Inf if that is too little. If the engine
	// will never serve this problem, it gives the reason, as a constant clause
	// such as "the factors would not fit in memory", or NotApplicable.
	Cost(budget float64) (work float64, refusal string)
	// Begin takes over at x, which lies in C and must not be changed.
	Begin(x *engine.Vec)
	// Advance takes one step, which counts as an iteration. It leaves a finite
	// point of C in x, and may overwrite spare. It is called until the solve
	// ends or it reports that it can do no more.
	Advance(x, spare *engine.Vec) Outcome
	// Detail says in constant words what the engine does, for the Result.
	Detail() string
}

// Reserver is an Engine that can allocate ahead of need, so that a solver which is
// used again and again does not do so in the midst of its work.
type Reserver interface {
	// Reserve does that if it is cheap. It has no effect on the course of a solve.
	Reserve()
}

// IterationWork returns the work of a first-order iteration: its product, a few
// passes over the vectors, and some overhead.
func IterationWork(e *engine.Engine) float64 {
	const vectorWork, overhead = 3, 200
	return float64(e.Affine().Matrix().Work(e.Dim())) + vectorWork*float64(e.Dim()) + overhead
}

// NotApplicable is the refusal of an engine that is not meant for a problem.
// Unlike the others, it is not passed on to the user.
const NotApplicable = "not applicable"

// Outcome is what an Engine reports after a step.
type Outcome struct {
	// Measure asks the driver to judge x, which may end the solve. An engine that
	// wants more digits than were asked for holds it back.
	Measure bool
	// Ray means that spare holds a direction which may prove that there is no
	// solution. The driver checks it.
	Ray bool
	// Exhausted hands the solve back, to go on from the best point measured.
	Exhausted bool
	// Exact adds that x solves the problem but for rounding, so no engine can do better.
	Exact bool
	// Unmoved adds that x is as Begin saw it, so the first-order stages go on undisturbed.
	Unmoved bool
	// Refusal may say why, as in Cost.
	Refusal string
}
