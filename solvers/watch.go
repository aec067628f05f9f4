package solvers

import "github.com/varineq/varineq/internal/linear"

// Besides when the estimate calls for it, the residual is measured after an
// eighth of the iterations so far, within these bounds. That costs under 2% and
// keeps the best point, the estimate's calibration and the endings current.
const (
	minCheckGap = 64
	maxCheckGap = 256
)

// watch follows the measured residuals and decides when to measure again.
type watch struct {
	next int // the iteration of the next routine measurement
	// ratio turns the method's estimate into a residual. It is zero while the
	// estimate is of no use.
	ratio float64
	// misses counts measurements in a row that the estimate asked for in vain,
	// and before notBefore it is not heard again.
	misses, notBefore int

	lowest   float64 // the last residual that was a real improvement
	lowestAt int
	judged   bool // the residuals have begun to stand for all the tests
}

func newWatch(residual float64) watch {
	return watch{next: minCheckGap, ratio: 1, lowest: residual}
}

// predict returns the residual that an estimate suggests.
func (w *watch) predict(estimate float64) float64 {
	if w.ratio == 0 {
		return w.lowest
	}
	return w.ratio * estimate
}

// due reports whether to measure now.
func (w *watch) due(iteration int, estimate, target float64) bool {
	return w.isRoutine(iteration) ||
		target > 0 && w.ratio > 0 && iteration >= w.notBefore && w.ratio*estimate <= target
}

// isRoutine reports whether a measurement is due whatever the estimate.
func (w *watch) isRoutine(iteration int) bool { return iteration >= w.next }

// postpone sets the time of the next routine measurement.
func (w *watch) postpone(iteration int) {
	w.next = iteration + min(max(iteration/8, minCheckGap), maxCheckGap)
}

// record takes note of a measurement.
func (w *watch) record(iteration int, estimate, residual float64, judged bool) {
	if iteration < w.next {
		w.misses++
	} else {
		w.misses = 0
	}
	w.notBefore = iteration + w.misses*w.misses
	w.postpone(iteration)
	if w.ratio = residual / estimate; !linear.IsFinite(w.ratio) {
		w.ratio = 0
	}
	if residual < 0.9*w.lowest || judged && !w.judged {
		w.lowest, w.lowestAt, w.judged = residual, iteration, w.judged || judged
	}
}

// stuck reports whether the residual has not improved for a good part of the solve.
func (w *watch) stuck(iteration int) bool {
	return iteration-w.lowestAt > max(2*minCheckGap, iteration/2)
}
