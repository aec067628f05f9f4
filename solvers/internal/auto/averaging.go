package auto

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/solvers/internal/run"
)

// The rule for restarts is that of PDLP (Applegate et al., 2021).
const (
	reviewGap = 40 // iterations between looks at the average
	// A restart is due when the gap has fallen to sufficient times its value at
	// the last one, or to necessary times that and is rising, or when the epoch
	// is longShare of all iterations.
	sufficient = 0.2
	necessary  = 0.8
	longShare  = 0.36
)

// averaging runs a stepper in epochs, each of which starts from the better of
// the average and the last point of the one before. An average cancels the
// rotation that slows a plain method on games and linear programs. Its epochs
// grow without bound unless the gap falls, so it converges whenever the stepper does.
type averaging struct {
	*run.Run
	stepper
	sum, origin *engine.Vec // of the epoch
	epoch, age  int         // iterations in this epoch, and in all
	// The gaps at the start of the epoch and at the last review.
	startGap, lastGap float64
}

func (m *averaging) begin() {
	m.age = 0
	m.beginEpoch(math.Inf(1))
}

func (m *averaging) beginEpoch(gap float64) {
	x, _ := m.Iterate()
	m.Restart()
	m.E.Zero(m.sum)
	m.E.Copy(m.origin, x)
	m.epoch, m.startGap, m.lastGap = 0, gap, gap
}

func (m *averaging) Advance(limit int) run.Progress {
	p := m.Steps(min(limit, m.E.Depth(), reviewGap-m.epoch%reviewGap), m.sum)
	m.epoch, m.age = m.epoch+p.Iterations, m.age+p.Iterations
	if m.epoch%reviewGap == 0 && linear.IsFinite(p.Estimate) {
		p.Estimate *= m.review()
	}
	return p
}

// review restarts if that is due, and returns the factor by which that has
// brought the iterate's gap down.
func (m *averaging) review() (gain float64) {
	e, mean := m.E, m.sum
	x, _ := m.Iterate()
	e.Scale(mean, 1/float64(m.epoch), m.sum)
	e.Project(mean, mean) // undoes rounding
	lastGap, meanGap := m.Gap(x), m.Gap(mean)
	gap := min(lastGap, meanGap)
	due := gap <= sufficient*m.startGap || gap <= necessary*m.startGap && gap > m.lastGap ||
		float64(m.epoch) >= longShare*float64(m.age)
	if m.lastGap = gap; !due {
		e.Scale(m.sum, float64(m.epoch), mean)
		return 1
	}
	if gain = 1; meanGap < lastGap {
		e.Copy(x, mean)
		gain = meanGap / lastGap
	}
	e.Combine(m.origin, 1, x, -1, m.origin)
	if m.EndEpoch(m.origin, gap <= necessary*m.startGap) {
		gap = m.Gap(x)
	}
	m.beginEpoch(gap)
	return gain
}
