package methods

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

const (
	// frbLimit is the largest λ‖F(x⁺) − F(x)‖/‖x⁺ − x‖ that passes. The proof
	// allows anything below 1/2.
	frbLimit = 0.495
	// frbAim is what the next step aims at, and frbGrowth how fast it may grow.
	frbAim    = 0.42
	frbGrowth = 1.5
)

// FRB is the forward-reflected-backward method of Malitsky and Tam (2020). It
// evaluates F only in C:
//
//	x⁺ = P(x − λF(x) − λ⁻(F(x) − F(x⁻))).
//
// λ is the caller's constant step, or else comes from their line search.
type FRB struct {
	*run.Run
	x, xNext           *engine.Vec
	fx, fxPrev, fxNext *engine.Vec
	step, trial        float64 // λ⁻, and the first λ to try
	constant           bool
}

// NewFRB returns the method, with all of its workspace.
func NewFRB(r *run.Run) run.Method {
	m := NewSearchingFRB(r)
	m.constant = r.GivenStep > 0
	return m
}

// NewSearchingFRB is NewFRB for auto, which always has the line search.
func NewSearchingFRB(r *run.Run) *FRB {
	e := r.E
	return &FRB{Run: r, x: e.NewVec(), xNext: e.NewVec(), fx: e.NewVec(), fxPrev: e.NewVec(), fxNext: e.NewVec()}
}

// Start implements run.Method.
func (m *FRB) Start(x *engine.Vec) {
	m.E.Copy(m.x, x)
	if m.constant {
		m.trial = m.GivenStep
		m.Restart()
		return
	}
	m.trial = min(frbAim/slopeOf(probe(m.Run, m.x, m.fx, m.xNext, m.fxNext)), largestAllowed(m.Run))
	m.step = m.trial
	m.E.Copy(m.fxPrev, m.fx)
}

// Restart is part of auto's stepper.
func (m *FRB) Restart() {
	m.E.Eval(m.fx, m.x)
	m.E.Copy(m.fxPrev, m.fx)
}

// Advance implements run.Method.
func (m *FRB) Advance(int) run.Progress {
	e, step := m.E, m.trial
	for range maxShrinks {
		e.AddScaledDiff(m.xNext, m.x, m.step, m.fxPrev, m.fx)
		e.Step(m.xNext, m.xNext, step, m.fx)
		shift := e.SquaredDistance(m.xNext, m.x)
		e.Eval(m.fxNext, m.xNext)
		change := e.SquaredDistance(m.fxNext, m.fx).Value()
		slope := slopeOf(shift.Value(), change)
		switch {
		case m.constant || step*slope <= frbLimit:
			m.x, m.xNext = m.xNext, m.x
			m.fxPrev, m.fx, m.fxNext = m.fx, m.fxNext, m.fxPrev
			if m.step = step; !m.constant {
				m.trial = min(frbGrowth*step, frbAim/slope, largestAllowed(m.Run))
			}
			return oneStep(math.Sqrt(shift.Value()), step)
		case step*slope <= absurd:
			step = max(frbAim/slope, step/10)
		case math.IsNaN(shift.Value()):
			return failedStep
		default:
			// F is not finite there, or nearly so, and the reflection may be why.
			step /= 10
			e.Copy(m.fxPrev, m.fx)
		}
	}
	return failedStep
}

// Iterate implements run.Method.
func (m *FRB) Iterate() (x, spare *engine.Vec) { return m.x, m.xNext }

// Gap is part of auto's stepper.
func (m *FRB) Gap(x *engine.Vec) float64 {
	m.E.Eval(m.fxNext, x)
	m.E.Step(m.fxNext, x, m.step, m.fxNext)
	return math.Sqrt(m.E.SquaredDistance(m.fxNext, x).Value()) / m.step
}

// Steps is part of auto's stepper.
func (m *FRB) Steps(count int, sum *engine.Vec) run.Progress {
	if sum == nil {
		m.trial = m.step
		return m.Advance(count)
	}
	p := m.Advance(count)
	m.E.Combine(sum, 1, sum, 1, m.x)
	return p
}

// EndEpoch is part of auto's stepper.
func (m *FRB) EndEpoch(*engine.Vec, bool) bool { return false }
