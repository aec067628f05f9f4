package methods

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// predictorStep is the default λL of the methods with two values of F, whose
// proofs allow λL < 1. It is their best step on a rotation.
const predictorStep = 0.7

// predictor holds what the methods share that start an iteration with
//
//	y = P(x − λF(x)),
//
// and then correct x with F(y). They report y, since some let x leave C.
type predictor struct {
	*run.Run
	constantStep
	x, y, fx, fy *engine.Vec
	step         float64
}

func newPredictor(r *run.Run) predictor {
	e := r.E
	m := predictor{Run: r, x: e.NewVec(), y: e.NewVec(), fx: e.NewVec(), fy: e.NewVec()}
	m.constantStep = constantStep{r: r, scratch: m.y, state: m.x}
	return m
}

func (m *predictor) Start(x *engine.Vec) {
	step, ok := m.find(predictorStep)
	if !ok {
		return
	}
	m.step = step
	m.E.Copy(m.x, x)
}

// predict queues F(x), y and F(y), and returns ‖x − y‖².
func (m *predictor) predict() engine.Sum {
	m.E.Eval(m.fx, m.x)
	return m.try()
}

// try is predict with the F(x) that is known.
func (m *predictor) try() engine.Sum {
	m.E.Step(m.y, m.x, m.step, m.fx)
	gap := m.E.SquaredDistance(m.x, m.y)
	m.E.Eval(m.fy, m.y)
	return gap
}

func (m *predictor) progress(gap engine.Sum) run.Progress {
	return oneStep(math.Sqrt(gap.Value()), m.step)
}

func (m *predictor) Iterate() (x, spare *engine.Vec) { return m.y, m.fy }
