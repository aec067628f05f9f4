package auto

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/pde"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers/internal/run"
)

// scripted is an engine with a cost in iterations, which ends after one step.
type scripted struct {
	iterations float64
	refusal    string
	outcome    run.Outcome

	m       *handover
	begunAt []int
}

func (s *scripted) Cost(float64) (float64, string) {
	return s.iterations * run.IterationWork(s.m.E), s.refusal
}
func (s *scripted) Begin(*engine.Vec)                    { s.begunAt = append(s.begunAt, s.m.total) }
func (s *scripted) Advance(_, _ *engine.Vec) run.Outcome { return s.outcome }
func (s *scripted) Detail() string                       { return "scripted" }

func failing(iterations float64) *scripted {
	return &scripted{iterations: iterations, outcome: run.Outcome{Exhausted: true, Unmoved: true}}
}

// drive runs auto on a string under tension until its estimate has fallen by 1e-9, or
// for limit iterations. A shift of the diagonal makes the problem easy.
func drive(shift float64, limit int, engines ...*scripted) (m *handover, x []float64, stalled bool) {
	const n, tol = 2000, 1e-9
	matrix := pde.FromRows(n, 3, func(i int, put func(j int, v float64)) {
		for j := max(i-1, 0); j < min(i+2, n); j++ {
			put(j, []float64{-1, 2 + shift, -1}[j-i+1])
		}
	})
	workers, f := pool.New(1), plain.Must(linear.NewAffine(plain.Must(linear.Adopt(matrix)), slices.Repeat([]float64{-1}, n)))
	e := engine.New(engine.Config{F: f, Pieces: plain.Must(convex.Split(kernel.Orthant(), n)), Pool: workers})
	r := &run.Run{E: e, Pool: workers, MustStop: func() bool { return false }, Scaling: e.NewEquilibration(true), Shortfall: 1 / tol}
	r.Best.Bind(make([]float64, n))
	list := []run.Engine{&scripted{refusal: run.NotApplicable}}
	for _, s := range engines {
		list = append(list, s)
	}
	m = New(r, list).(*handover)
	for _, s := range list {
		s.(*scripted).m = m
	}
	for m.Start(&r.Best); m.total < limit && !stalled && !(m.least <= m.goal); {
		stalled = m.Advance(1).Stalled
	}
	iterate, _ := m.Iterate()
	return m, e.Data(iterate), stalled
}

func TestAHardProblemIsHandedOverEarlyAndOnce(t *testing.T) {
	s := failing(2000)
	if drive(0, 3000, s); len(s.begunAt) != 1 || s.begunAt[0] > 2000/foresight*4/3 {
		t.Errorf("the engine has begun at the iterations %v", s.begunAt)
	}
}

func TestNoEngineIsBegunThatCostsMoreThanFinishing(t *testing.T) {
	alone, _, _ := drive(1e-3, 1e4)
	s := failing(1.2 * float64(alone.total))
	if drive(1e-3, 1e4, s); alone.total < 4*firstOffer || alone.total >= 1e4 || s.begunAt != nil {
		t.Errorf("of %d iterations, the engine has begun at %v", alone.total, s.begunAt)
	}
}

func TestTheCheapestEngineGoesFirstAndFailureDisturbsNothing(t *testing.T) {
	dear, cheap := failing(400), failing(100)
	_, x, _ := drive(0, 1000, dear, cheap)
	if len(cheap.begunAt) != 1 || len(dear.begunAt) != 1 || cheap.begunAt[0] > dear.begunAt[0] {
		t.Errorf("the cheap engine has begun at %v, and the dear one at %v", cheap.begunAt, dear.begunAt)
	}
	if _, alone, _ := drive(0, 1000); !slices.Equal(x, alone) {
		t.Error("the iterates have changed")
	}
}

func TestTheDetailTellsOfRefusalsAndEarlierEngines(t *testing.T) {
	m, _, _ := drive(0, 200, &scripted{iterations: math.Inf(1), refusal: "it is too large"}, &scripted{outcome: run.Outcome{Exhausted: true}})
	if !strings.HasPrefix(m.Detail, "scripted; then momentum") || !strings.HasSuffix(m.Detail, "since it is too large") {
		t.Errorf("got %q", m.Detail)
	}
	if m, _, _ := drive(0, 200); m.Detail != m.words {
		t.Errorf("an engine that does not apply gives %q", m.Detail)
	}
}

func TestASolveStallsSoonAfterAnExactPoint(t *testing.T) {
	m, _, stalled := drive(0, 3000, &scripted{outcome: run.Outcome{Exhausted: true, Exact: true}})
	if !stalled || m.total > firstOffer+2*lastIterations {
		t.Errorf("stalled is %v after %d iterations", stalled, m.total)
	}
}
