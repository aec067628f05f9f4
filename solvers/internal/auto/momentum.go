package auto

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// momentumStep is λL. It takes back the margin in the estimate of L: the method
// is stable up to 4/3.
const momentumStep = 1.1

// momentum is Nesterov's accelerated projected gradient method (FISTA), which
// drops its momentum whenever that leads uphill (O'Donoghue and Candès, 2015):
//
//	x⁺ = P(y − λw∘F(y)),  y⁺ = x⁺ + β(x⁺ − x),  β = k/(k + 3) after k steps.
//
// It needs about the square root of the iterations of a plain method, but only
// if M is close to symmetric. An iteration is one pass, as for prg, whose
// vectors it uses.
type momentum struct {
	*scaledPRG
	age int // k
}

func (m *momentum) begin() {
	m.Restart()
	m.age = 0
}

func (m *momentum) Advance(limit int) run.Progress {
	// A long run is tested less often, so that its passes can share a sweep.
	p := run.Progress{Iterations: min(limit, m.E.Depth(), 1+m.age/8), Step: momentumStep / m.stepNorm()}
	var pull, uphill engine.Sum
	for range p.Iterations {
		pull, uphill = m.take(p.Step)
	}
	p.Estimate = math.Sqrt(pull.Value()) / p.Step
	m.turnBack(uphill)
	return p
}

// take queues one step. It leaves the y that it stepped from in yNext.
func (m *momentum) take(step float64) (pull, uphill engine.Sum) {
	m.E.Eval(m.YNext, m.Y)
	pull, uphill = m.E.Momentum(m.X, m.YNext, m.Y, m.Metric, step, float64(m.age)/float64(m.age+3))
	m.Y, m.YNext = m.YNext, m.Y
	m.age++
	return pull, uphill
}

func (m *momentum) turnBack(uphill engine.Sum) {
	if uphill.Value() > 0 {
		m.Restart()
		m.age = 0
	}
}
