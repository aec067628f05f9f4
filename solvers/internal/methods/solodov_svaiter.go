package methods

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/simd"
	"github.com/varineq/varineq/solvers/internal/run"
)

// solodovSvaiter is the second method of Solodov and Svaiter (1999). With
// μ = min(θη, 1) and r = x − P(x − μF(x)), it takes the largest η = γᵏμ for which
//
//	z = x − (η/μ)r  has  ⟨F(z), r⟩ ≥ (σ/μ)‖r‖²,
//
// and projects x onto the part of C in which ⟨F(z), u − z⟩ ≤ 0.
type solodovSvaiter struct {
	*run.Run
	x, r, z, fz, xNext *engine.Vec
	eta                float64
}

// NewSolodovSvaiter returns the method, with all of its workspace.
func NewSolodovSvaiter(r *run.Run) run.Method {
	e := r.E
	return &solodovSvaiter{Run: r, x: e.NewVec(), r: e.NewVec(), z: e.NewVec(), fz: e.NewVec(), xNext: e.NewVec()}
}

func (m *solodovSvaiter) Start(x *engine.Vec) {
	m.eta = firstStep(m.Run, 1)
	m.E.Copy(m.x, x)
}

func (m *solodovSvaiter) Advance(int) run.Progress {
	const sigma, gamma, theta = 0.3, 0.5, 4
	e := m.E
	mu := min(theta*m.eta, firstStep(m.Run, 1))
	e.Eval(m.r, m.x)
	e.Step(m.r, m.x, mu, m.r)
	e.Combine(m.r, 1, m.x, -1, m.r)
	square := e.Dot(m.r, m.r).Value()
	p := oneStep(math.Sqrt(square), mu)
	if square == 0 || m.PaperRule && p.Paper <= m.Target {
		return p
	}
	m.eta = mu
	for range maxShrinks {
		e.Combine(m.z, 1, m.x, -m.eta/mu, m.r)
		e.Eval(m.fz, m.z)
		slope, size := e.Dot(m.fz, m.r), e.Dot(m.fz, m.fz)
		if slope.Value() >= sigma/mu*square && linear.IsFinite(size.Value()) {
			m.projectOntoCut(m.eta/mu*slope.Value(), size.Value())
			return p
		}
		if m.eta *= gamma; m.eta*math.Sqrt(square) < mu*simd.Tiny {
			return p // rounding has the last word, and the driver will say so
		}
	}
	return failedStep
}

// projectOntoCut moves x to P(x − tF(z)) for the t at which ⟨F(z), x − z⟩ has
// fallen from its first value to zero. It falls no faster than size = ‖F(z)‖².
// The whole search counts as one projection.
func (m *solodovSvaiter) projectOntoCut(first, size float64) {
	const maxTrials, tolerance = 100, 1e-12
	e, counted := m.E, m.E.Counts.Projections
	lo, atLo, hi, atHi := 0.0, first, math.Inf(1), 0.0
	t := first / size
	for trial := range maxTrials {
		e.Step(m.xNext, m.x, t, m.fz)
		e.Combine(m.r, 1, m.xNext, -1, m.z)
		value := e.Dot(m.fz, m.r).Value()
		if !(math.Abs(value) > tolerance*first) || hi-lo < tolerance*lo {
			break
		}
		if value > 0 {
			lo, atLo = t, value
		} else {
			hi, atHi = t, value
		}
		switch {
		case math.IsInf(hi, 1):
			t *= 2
		case trial%3 == 2: // keeps one end from standing still
			t = (lo + hi) / 2
		default:
			t = lo + (hi-lo)*atLo/(atLo-atHi)
		}
	}
	m.x, m.xNext = m.xNext, m.x
	e.Counts.Projections = counted + 1
}

func (m *solodovSvaiter) Iterate() (x, spare *engine.Vec) { return m.x, m.xNext }
