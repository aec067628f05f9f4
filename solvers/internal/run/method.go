package run

import "github.com/varineq/varineq/internal/engine"

// Method is an algorithm. It only iterates: the driver decides when to stop.
type Method interface {
	// Start begins a solve at x, which lies in C and must not be changed.
	Start(x *engine.Vec)
	// Advance takes from one to limit iterations.
	Advance(limit int) Progress
	// Iterate returns the current point, which lies in C, and a vector that
	// the driver may overwrite. Before Start, the driver may overwrite both.
	Iterate() (x, spare *engine.Vec)
}

// Preparer is a Method with set-up that depends on neither q nor the start.
type Preparer interface {
	// Prepare does what is left of that set-up, as Start would. If MustStop cuts
	// it short, it reports false, and the next call goes on from there.
	Prepare() (done bool)
}

// Progress is what a method reports after some iterations.
type Progress struct {
	Iterations int
	// Estimate is roughly proportional to the residual, as ‖x⁺ − x‖/λ is. It
	// only tells the driver when to measure. If it is not finite, the method
	// has diverged.
	Estimate float64
	// Step is the current λ, or zero if there is no such thing.
	Step float64
	// Paper is the left side of the paper's stopping rule, under PaperRule.
	Paper float64

	// Foreign marks the step of an Engine. It has no estimate, and its point is
	// measured only if Measure asks for that.
	Foreign, Measure bool
	// Ray tells the driver that the spare vector holds a direction which may
	// prove that there is no solution.
	Ray bool
	// Stalled says that the best point is known to be exact but for rounding.
	Stalled bool
}
