package methods

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// subPMStep is the default λL. The proof allows λL ≤ 1/3.
const subPMStep = 0.33

// subPM is the subgradient Popov method of Malitsky and Semenov (2014):
//
//	T = {w : ⟨x − λF(y⁻) − y, w − y⟩ ≤ 0},  x⁺ = P_T(x − λF(y)),  y⁺ = P(x⁺ − λF(y)).
//
// It starts from y = x and F(y⁻) = 0, for which T is the whole space.
type subPM struct {
	*run.Run
	constantStep
	x, y, fy, fyPrev *engine.Vec
	step             float64
}

// NewSubPM returns the method, with all of its workspace.
func NewSubPM(r *run.Run) run.Method {
	e := r.E
	m := &subPM{Run: r, x: e.NewVec(), y: e.NewVec(), fy: e.NewVec(), fyPrev: e.NewVec()}
	m.constantStep = constantStep{r: r, scratch: m.y, state: m.x}
	return m
}

func (m *subPM) Start(x *engine.Vec) {
	step, ok := m.find(subPMStep)
	if !ok {
		return
	}
	m.step = step
	m.E.Copy(m.x, x)
	m.E.Copy(m.y, x)
	m.E.Zero(m.fyPrev)
}

func (m *subPM) Advance(int) run.Progress {
	e := m.E
	e.Eval(m.fy, m.y)
	halfSpaceStep(m.Run, m.x, m.y, m.step, m.fyPrev, m.fy)
	yNext := m.fyPrev
	e.Step(yNext, m.x, m.step, m.fy)
	shift, gap := e.SquaredDistance(m.y, yNext), e.SquaredDistance(m.x, m.y)
	m.y, m.fyPrev, m.fy = yNext, m.fy, m.y
	return oneStep(math.Sqrt(shift.Value())+math.Sqrt(gap.Value()), m.step)
}

func (m *subPM) Iterate() (x, spare *engine.Vec) { return m.y, m.fy }
