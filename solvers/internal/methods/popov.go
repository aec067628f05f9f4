package methods

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// popovStep is the default λL. The proof allows λL < √2 − 1.
const popovStep = 0.4

// popov is Popov's method (1980), with one value of F and two projections:
//
//	x⁺ = P(x − λF(y)),  y⁺ = P(x⁺ − λF(y)).
type popov struct {
	*run.Run
	constantStep
	x, y, yNext *engine.Vec
	step        float64
}

// NewPopov returns the method, with all of its workspace.
func NewPopov(r *run.Run) run.Method {
	m := &popov{Run: r, x: r.E.NewVec(), y: r.E.NewVec(), yNext: r.E.NewVec()}
	m.constantStep = constantStep{r: r, scratch: m.y, state: m.x}
	return m
}

func (m *popov) Start(x *engine.Vec) {
	step, ok := m.find(popovStep)
	if !ok {
		return
	}
	m.step = step
	m.E.Copy(m.x, x)
	m.E.Copy(m.y, x)
}

func (m *popov) Advance(int) run.Progress {
	e, fy := m.E, m.yNext
	e.Eval(fy, m.y)
	e.Step(m.x, m.x, m.step, fy)
	e.Step(m.yNext, m.x, m.step, fy)
	gap := e.SquaredDistance(m.yNext, m.x)
	m.y, m.yNext = m.yNext, m.y
	return oneStep(math.Sqrt(gap.Value()), m.step)
}

func (m *popov) Iterate() (x, spare *engine.Vec) { return m.y, m.yNext }
