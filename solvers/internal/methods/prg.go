package methods

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// prgStep is the default λL. The paper proves λL < √2 − 1. For an affine F the
// iteration is forward-reflected-backward, whose proof allows λL < 1/2.
const prgStep = 0.45

// PRG is the projected reflected gradient method, Algorithm 3.1 of Malitsky
// (2015):
//
//	x⁺ = P(x − λF(y)),  y⁺ = 2x⁺ − x.
//
// An iteration is one pass that reads M, q, x and y, and writes x and y⁺.
type PRG struct {
	*run.Run
	constantStep
	X, Y, YNext *engine.Vec
	Step        float64
	move        float64 // ‖x − y‖, the length of the last step
}

// NewPRG returns the method, with all of its workspace.
func NewPRG(r *run.Run) run.Method { return NewPlainPRG(r) }

// NewPlainPRG is NewPRG for auto, which drives it and sets its step.
func NewPlainPRG(r *run.Run) *PRG {
	m := &PRG{Run: r, X: r.E.NewVec(), Y: r.E.NewVec(), YNext: r.E.NewVec()}
	m.constantStep = constantStep{r: r, scratch: m.X, state: m.Y}
	return m
}

// Start implements run.Method.
func (m *PRG) Start(x *engine.Vec) {
	step, ok := m.find(prgStep)
	if !ok {
		return
	}
	m.Step = step
	m.E.Copy(m.X, x)
	m.Restart()
}

// Restart goes on from X as if it were the first point.
func (m *PRG) Restart() {
	m.E.Copy(m.Y, m.X)
	m.move = 0
}

// Advance implements run.Method.
func (m *PRG) Advance(limit int) run.Progress { return m.Steps(min(limit, m.E.Depth()), nil) }

// Steps takes count iterations, and adds each iterate to sum if that is not nil.
func (m *PRG) Steps(count int, sum *engine.Vec) run.Progress {
	e := m.E
	p := run.Progress{Iterations: count, Step: m.Step}
	var squaredMove engine.Sum
	for range count {
		e.Eval(m.YNext, m.Y)
		e.Weigh(m.YNext, m.Metric)
		squaredMove = e.ReflectedStep(m.X, m.YNext, m.Step)
		m.Y, m.YNext = m.YNext, m.Y
		if sum != nil {
			e.Combine(sum, 1, sum, 1, m.X)
		}
	}
	if m.Metric.IsWeighted() {
		squaredMove = e.WeightedDistance(m.Y, m.X, m.Metric)
	}
	if m.PaperRule {
		// r(x, y) = ‖y − x⁺‖ + ‖x − y‖, with the y that was just used.
		p.Paper = math.Sqrt(e.SquaredDistance(m.YNext, m.X).Value()) + m.move
	}
	m.move = math.Sqrt(squaredMove.Value())
	p.Estimate = m.move / m.Step
	return p
}

// Iterate implements run.Method.
func (m *PRG) Iterate() (x, spare *engine.Vec) { return m.X, m.YNext }
