package methods

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// pg is the projected gradient method,
//
//	x⁺ = P(x − λF(x)).
//
// It converges for a symmetric M, and fails on a rotation at any step.
type pg struct {
	*run.Run
	constantStep
	x, xNext *engine.Vec
	step     float64
}

// NewPG returns the method, with all of its workspace.
func NewPG(r *run.Run) run.Method {
	m := &pg{Run: r, x: r.E.NewVec(), xNext: r.E.NewVec()}
	m.constantStep = constantStep{r: r, scratch: m.xNext, state: r.E.NewVec()}
	return m
}

func (m *pg) Start(x *engine.Vec) {
	step, ok := m.find(1)
	if !ok {
		return
	}
	m.step = step
	m.E.Copy(m.x, x)
}

func (m *pg) Advance(int) run.Progress {
	e := m.E
	e.Eval(m.xNext, m.x)
	e.Step(m.xNext, m.x, m.step, m.xNext)
	move := math.Sqrt(e.SquaredDistance(m.xNext, m.x).Value())
	m.x, m.xNext = m.xNext, m.x
	return oneStep(move, m.step)
}

func (m *pg) Iterate() (x, spare *engine.Vec) { return m.x, m.xNext }
