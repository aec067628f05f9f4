package auto

import "math"

const (
	readingGap = 8    // iterations between readings of the step length
	rise       = 1.02 // of the boost at each reading
	surge      = 2    // a rise of the step length that shows too long a step
	maxBoost   = 1000
	// The ceiling of the boost changes by these factors after a surge, and after
	// an epoch that has paid or has not.
	afterSurge, afterPaid, afterUnpaid = 0.8, 1.1, 0.9
)

// stepControl finds how far the step of prg can exceed its proven size. The norm of
// M counts directions in which the set lets nothing move, so that is often twice
// or more. A step that is too long shows at once, as a surge in the step length
// ‖x⁺ − x‖/λ, which otherwise hardly ever rises. Without progress the boost
// sinks back to 1.
type stepControl struct {
	boost, ceiling float64
	since          int     // iterations since the last reading
	lowest         float64 // step length since the last restart or surge
}

func newStepControl() stepControl { return stepControl{boost: 1, ceiling: maxBoost} }

func (t *stepControl) restart()          { t.since, t.lowest = 0, math.Inf(1) }
func (t *stepControl) untilReading() int { return readingGap - t.since }

// count reports whether a reading is due after more iterations.
func (t *stepControl) count(iterations int) bool {
	t.since = (t.since + iterations) % readingGap
	return t.since == 0
}

func (t *stepControl) read(stepLength float64) {
	if stepLength > surge*t.lowest {
		t.ceiling, t.lowest = max(afterSurge*t.boost, 1), stepLength
	}
	t.boost, t.lowest = min(rise*t.boost, t.ceiling), min(t.lowest, stepLength)
}

func (t *stepControl) endEpoch(paid bool) {
	if paid {
		t.ceiling = min(afterPaid*t.ceiling, maxBoost)
	} else {
		t.ceiling = max(afterUnpaid*t.boost, 1)
	}
}
