package methods

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers/internal/run"
)

// The lemma on Algorithm 4.2 bounds ‖xₙ₊₁ − z‖² at every step. Its proof has a
// case for each correction, so both must be met.
func TestCorrectionsKeepTheLemmasInequality(t *testing.T) {
	// A rotation plus the gradient of a convex function, with the solution z = 0.
	f := kernel.Func(func(dst, x []float64) {
		for i, v := range x {
			dst[i] = 0.1*v + 20*max(v-1, 0) + 0.5*(x[(i+1)%len(x)]-x[(i+len(x)-1)%len(x)]) + 3*float64(i%2)
		}
	})
	const n = 6
	atZero := make([]float64, n)
	f(atZero, make([]float64, n))
	square := func(x, y []float64) float64 { return math.Pow(floats.Distance(x, y, 2), 2) }
	reached := map[string]int{}
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		e := engine.New(engine.Config{F: f, Pieces: plain.Must(convex.Split(kernel.Orthant(), n)), Pool: pool.New(1)})
		m := NewPRGAdaptive(&run.Run{E: e}).(*prgAdaptive)
		start := make([]float64, n)
		for i := range start {
			start[i] = 4 * rng.Float64()
		}
		m.Best.Bind(start)
		m.Start(&m.Best)
		m.Advance(1)
		for range 25 {
			x, yBefore, projections := slices.Clone(e.Data(m.x)), slices.Clone(e.Data(m.yNext)), e.Counts.Projections
			m.Advance(1)
			xNext, y, z := e.Data(m.x), e.Data(m.yNext), make([]float64, n)
			bound := square(x, z) - (1-alpha*(1+math.Sqrt2))*square(x, y) - (1-math.Sqrt2*alpha)*square(xNext, y) +
				alpha*square(x, yBefore) - 2*m.step*floats.Dot(atZero, y)
			if square(xNext, z) > bound+1e-12*square(x, z) {
				t.Fatalf("‖x − z‖² = %g is above the bound %g", square(xNext, z), bound)
			}
			switch {
			case m.tau < 1:
				reached["(4.ii)"]++
			case e.Counts.Projections == projections+2:
				reached["(4.i)"]++
			}
		}
	}
	if len(reached) != 2 {
		t.Errorf("the corrections that were reached are %v", reached)
	}
}
