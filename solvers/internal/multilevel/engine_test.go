package multilevel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/multigrid"
	"github.com/varineq/varineq/internal/pde"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/solvers/internal/run"
	"github.com/varineq/varineq/sparse"
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// finish runs the engine alone, which auto would not on problems this small, until
// the residual has fallen by tol or the engine gives up.
func finish(p pde.Problem, tol float64) (x []float64, rounds int, last run.Outcome) {
	n, workers := len(p.Q), pool.New(1)
	f := plain.Must(linear.NewAffine(plain.Must(linear.Adopt(p.M)), p.Q))
	pieces := plain.Must(convex.Split(plain.Must(convex.NewBox(p.Lower, p.Upper)), n))
	r := &run.Run{E: engine.New(engine.Config{F: f, Pieces: pieces, Pool: workers}), Pool: workers, MustStop: func() bool { return false }}
	r.Memory = func() int64 { return 1 << 30 }
	e, point, spare := New(r, multigrid.Modes{}), r.E.NewVec(), r.E.NewVec()
	r.E.Project(point, point)
	x = r.E.Data(point)

	eval, _ := plain.Affine(p.M, p.Q)
	residual := func() (squares float64) {
		for i, g := range eval(x) {
			if d := p.M.At(i, i); d > 0 {
				g = min(max(g, d*(x[i]-p.Upper[i])), d*(x[i]-p.Lower[i]))
				squares += g / d * g
			}
		}
		return math.Sqrt(squares)
	}
	target := tol * residual()
	e.Begin(point)
	for r.Shortfall = 1 / tol; !(r.Shortfall <= 1) && !last.Exhausted; rounds++ {
		last = e.Advance(point, spare)
		r.Shortfall = residual() / target
	}
	return x, rounds, last
}

// planted gives p a known solution that touches the lower bound in patches, the
// upper one in others, and has some unknowns whose bounds are equal or infinite.
func planted(p pde.Problem) (pde.Problem, []float64) {
	n := len(p.Q)
	x, force := make([]float64, n), make([]float64, n)
	p.Lower, p.Upper = slices.Repeat([]float64{-0.8}, n), slices.Repeat([]float64{0.9}, n)
	for i := range x {
		wave := math.Sin(11 * float64(i) / float64(n))
		x[i] = min(max(wave, p.Lower[i]), p.Upper[i])
		if force[i] = 0.01 * (x[i] - wave); i%301 == 0 {
			p.Lower[i], p.Upper[i], force[i] = x[i], x[i], 0.1*float64(i%3-1)
		} else if i%7 == 0 {
			p.Lower[i], p.Upper[i], force[i] = math.Inf(-1), math.Inf(1), 0
		}
	}
	multiply, _ := plain.Affine(p.M, make([]float64, n))
	p.Q = floats.SubTo(force, force, multiply(x))
	return p, x
}

// ring is a graph with short links, a rough load and some nodes that stand alone.
func ring(n int) pde.Problem {
	rng := seeded()
	p := pde.Graph(n, func(join func(i, j int, weight float64)) {
		for i := 2; i < n; i += 2 {
			join(i, i-2, math.Pow(10, 2*rng.Float64()))
			join(i, (i+n-2-2*rng.IntN(10))%n, 1)
			if i%100 != 0 {
				join(i, i-1, 1)
			}
		}
	}, rng)
	for i := range n {
		if p.M.At(i, i) == 0 {
			p.Q[i] = 1
		} else {
			p.Q[i] += 0.05
		}
	}
	return p
}

// truss is a slender plane cantilever whose bars along an axis couple only that
// component. It sags onto a floor.
func truss(length, height int) pde.Problem {
	var entries triplet.List
	n := 2 * length * height
	bar := func(from, to int, dx, dy float64) {
		ends, along := [4]int{2 * from, 2*from + 1, 2 * to, 2*to + 1}, [4]float64{-dx, -dy, dx, dy}
		for k := range 16 {
			if i, j := ends[k/4], ends[k%4]; min(i, j) >= 0 && along[k/4]*along[k%4] != 0 {
				entries.Add(i, j, along[k/4]*along[k%4])
			}
		}
	}
	for node := range n / 2 {
		if bar(node-height, node, 1, 0); node%height > 0 {
			bar(node-1, node, 0, 1)
			bar(node-height-1, node, 1, 1)
			bar(node-height, node-1, 1, -1)
		}
	}
	return pde.Problem{
		M: plain.Must(sparse.FromTriplets(n, n, entries.Row, entries.Col, entries.Val)), Q: slices.Repeat([]float64{0, 1e-4}, n/2),
		Lower: slices.Repeat([]float64{math.Inf(-1), -1}, n/2), Upper: slices.Repeat([]float64{math.Inf(1)}, n),
	}
}

func family() map[string]pde.Problem {
	square, cube := []int{70, 70}, []int{16, 16, 16}
	return map[string]pde.Problem{
		"membrane":   pde.Membrane(4761, seeded()),
		"rock":       pde.Rock(4900, seeded()),
		"mesh":       pde.Mesh(4900, seeded()),
		"beam":       pde.Beam(1300, seeded()),
		"anisotropy": pde.Stencil(square, pde.Axial(0, 1, 100), seeded()),
		"convection": pde.Stencil(square, pde.Axial(0.5, 1, 1), seeded()),
		"9 points":   pde.Stencil(square, pde.Full, seeded()),
		"cube":       pde.Stencil(cube, pde.Axial(0, 1, 1, 1), seeded()),
		"chain":      pde.Stencil([]int{3000}, pde.Axial(0, 1), seeded()),
		"truss":      truss(100, 8),
		"graph":      ring(4000),
	}
}

func TestFewRoundsSolveInAnyUnits(t *testing.T) {
	const most = 25
	for name, p := range family() {
		want, rounds, last := finish(p, 1e-8)
		if rounds > most || last.Exhausted {
			t.Errorf("%s: %d rounds end with %+v", name, rounds, last)
		}
		units := pde.Units(len(p.Q), 4, seeded())
		floats.Scale(1e40, units)
		got, rounds, last := finish(p.InUnits(units), 1e-8)
		floats.Mul(got, units)
		if off := floats.Distance(got, want, 2) / floats.Norm(want, 2); rounds > most || last.Exhausted || !(off < 1e-6) {
			t.Errorf("%s in other units: %d rounds end with %+v, off by %g", name, rounds, last, off)
		}
	}
}

func TestAStrongWindTakesFewRounds(t *testing.T) {
	for _, peclet := range []float64{-0.95, 0.7, 0.95} {
		if _, rounds, last := finish(pde.Stencil([]int{200, 200}, pde.Axial(peclet, 1, 1), seeded()), 1e-8); rounds > 25 || last.Exhausted {
			t.Errorf("at a Péclet number of %v, %d rounds end with %+v", peclet, rounds, last)
		}
	}
}

func TestNegativeUnitsAreUndone(t *testing.T) {
	p, rng := pde.Membrane(4900, seeded()), seeded()
	want, most, _ := finish(p, 1e-8)
	signs := make([]float64, len(p.Q))
	for i := range signs {
		signs[i] = float64(2*rng.IntN(2) - 1)
	}
	p = p.InUnits(signs)
	got, rounds, _ := finish(p, 1e-8)
	if floats.Mul(got, signs); rounds > most+2 || !floats.EqualApprox(got, want, 1e-8) {
		t.Errorf("%d rounds, not %d, end off by %g", rounds, most, floats.Distance(got, want, 2))
	}
}

func TestAPlantedSolutionIsFound(t *testing.T) {
	for name, p := range family() {
		if name == "graph" { // its lone nodes may lie anywhere
			continue
		}
		p, want := planted(p)
		if got, rounds, last := finish(p, 1e-12); !floats.EqualApprox(got, want, 1e-6) || last.Refusal != "" {
			t.Errorf("%s: %d rounds end with %+v, off by %g", name, rounds, last, floats.Distance(got, want, math.Inf(1)))
		}
	}
}

func TestRoundingErrorEndsTheRoundsWithoutComplaint(t *testing.T) {
	for name, p := range family() {
		if _, rounds, last := finish(p, 1e-30); rounds > 40 || last.Refusal != "" {
			t.Errorf("%s: %d rounds end with %+v", name, rounds, last)
		}
	}
}
