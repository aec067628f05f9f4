package auto

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

const (
	// The penalty ρ starts where it adds firstPenalty to the stiffness, and may
	// double up to lastPenalty.
	firstPenalty, lastPenalty = 0.3, 1e4
	// x has settled when its gap is this share of the multipliers' move.
	firstSlack, lastSlack = 0.03, 1e-10
)

// lagrangian is momentum for a quadratic program: a saddle problem in (x, y)
// whose leading block is symmetric. It is the method of multipliers. For a fixed
// centre c, the multipliers
//
//	y(x) = P(c − ρw∘(b − Ax))
//
// make F's leading part the gradient of a smooth convex function of x, on which
// momentum works. Once x has settled, c moves to y(x). An iteration is one value
// of F, taken in two halves.
type lagrangian struct {
	momentum
	centre         *engine.Vec
	penalty, slack float64
	violation      float64 // ‖y − c‖/ρ at the last move of c
}

func (m *lagrangian) begin() {
	m.momentum.begin()
	m.E.Copy(m.centre, m.X)
	m.penalty, m.slack, m.violation = firstPenalty, firstSlack, math.Inf(1)
}

func (m *lagrangian) Advance(limit int) run.Progress {
	if !m.E.IsSaddle() || m.couplingNorm <= engine.Epsilon*m.norm {
		return m.momentum.Advance(limit)
	}
	e, w := m.E, m.Metric
	defer e.On(engine.Both)
	// A problem that is nearly linear has no stiffness of its own to go by.
	leadNorm := m.currentLeadNorm()
	stiffness := m.penalty * max(leadNorm, m.couplingNorm/10)
	rho, step := stiffness/m.couplingNorm/m.couplingNorm, 1/(leadNorm+stiffness)

	e.On(engine.Trail)
	e.Eval(m.YNext, m.Y)
	e.Weigh(m.YNext, w)
	e.Step(m.X, m.centre, rho, m.YNext)
	shift := e.WeightedDistance(m.X, m.centre, w)
	e.Copy(m.Y, m.X)

	e.On(engine.Lead)
	move, uphill := m.take(step)
	m.turnBack(uphill)

	gap, violation := math.Sqrt(move.Value())/step, math.Sqrt(shift.Value())/rho
	if gap*math.Sqrt(step) <= m.slack*violation*math.Sqrt(rho) {
		m.moveCentre(violation)
	}
	return run.Progress{Iterations: 1, Estimate: math.Hypot(gap, violation), Step: step}
}

func (m *lagrangian) moveCentre(violation float64) {
	m.E.On(engine.Trail)
	m.E.Copy(m.centre, m.X)
	switch {
	// The violation cannot rise if x has truly settled. If it stays, there may be
	// no solution, and a proof of that needs precision.
	case violation > m.violation, violation > 0.99*m.violation && m.penalty == lastPenalty:
		m.slack = max(m.slack/2, lastSlack)
	case violation > m.violation/2:
		m.penalty = min(2*m.penalty, lastPenalty)
	}
	m.violation = violation
}
