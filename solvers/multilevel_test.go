package solvers_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/pde"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
)

func meshSeed() *rand.Rand { return rand.New(rand.NewPCG(3, 4)) }

func onBox(p pde.Problem) affine {
	return affine{p.M, p.Q, plain.Must(kernel.NewBox(p.Lower, p.Upper)), func(x []float64) []float64 {
		y := slices.Clone(x)
		for i := range y {
			y[i] = min(max(y[i], p.Lower[i]), p.Upper[i])
		}
		return y
	}}
}

func wantMultilevel(t *testing.T, result solvers.Result) {
	t.Helper()
	if wantStatus(t, result, solvers.Converged); !strings.HasPrefix(result.Detail, "multilevel") {
		t.Errorf("%d iterations ended with %q", result.Iterations, result.Detail)
	}
}

func TestAutoHandsAHardGridToTheMultilevelEngine(t *testing.T) {
	p := onBox(pde.Rock(30000, meshSeed()))
	result, want := p.mustSolve(t, solvers.Settings{Workers: 1})
	wantMultilevel(t, result)
	if again, got := p.mustSolve(t, solvers.Settings{Workers: 3}); !slices.Equal(got, want) || again.Iterations != result.Iterations {
		t.Error("the bits depend on the workers")
	}
	if result, _ := p.solve(t, solvers.Settings{FirstOrder: true, MaxIter: 2 * result.Iterations}); result.Status != solvers.IterationLimit {
		t.Errorf("the first-order engine ended as %s", result.Status)
	}
	if result, _ := p.solve(t, solvers.Settings{Memory: 1 << 20, MaxIter: 1000}); !strings.Contains(result.Detail, "would not fit in memory") {
		t.Errorf("with 1 MiB the detail is %q", result.Detail)
	}
}

func TestTheMultilevelEngineReachesTenDigitsOrStalls(t *testing.T) {
	p := lcp(pde.Stencil([]int{90, 90}, pde.Axial(0, 1, 1000), meshSeed()).M, pde.Membrane(8100, meshSeed()).Q)
	p.mustSolve(t, solvers.Settings{Tol: 1e-10})
	result, x := p.solve(t, solvers.Settings{Tol: 1e-17})
	if residual := plain.RelativeResidual(p.m, p.q, p.project, x); result.Status != solvers.Stalled || residual > 1e-11 {
		t.Errorf("got %s at %g", result.Status, residual)
	}
}

func TestGivenModesSolveABeam(t *testing.T) {
	p := pde.Beam(6000, meshSeed())
	n := len(p.Q)
	perUnknown, modes := mat.NewDense(n, 3, nil), mat.NewDense(n, 6, nil)
	for i := range n {
		at, axis := p.Coordinates[i/3*3:][:3], i%3
		perUnknown.SetRow(i, at)
		modes.Set(i, axis, 1)
		modes.Set(i, 3+axis, -at[(axis+1)%3])
		modes.Set(i, 3+(axis+2)%3, at[(axis+2)%3])
	}
	var first []float64
	for _, settings := range []solvers.Settings{{Coordinates: mat.NewDense(n/3, 3, p.Coordinates)}, {Coordinates: perUnknown}, {SlowModes: modes}} {
		settings.Memory = 12 << 20 // too little for factors
		result, x := onBox(p).mustSolve(t, settings)
		if wantMultilevel(t, result); first == nil {
			first = x
		}
		if !floats.EqualApprox(x, first, 1e-5) || settings.SlowModes == nil && !slices.Equal(x, first) {
			t.Error("the solutions differ")
		}
	}
}

func TestASolverKeepsItsHierarchy(t *testing.T) {
	p := pde.Rock(20000, meshSeed())
	f := plain.Must(kernel.NewAffine(p.M, p.Q))
	s := plain.Must(solvers.New(f, onBox(p).set, f.Dim(), solvers.Settings{Workers: 2}))
	defer s.Close()
	x := make([]float64, f.Dim())
	var result solvers.Result
	solve := func(u solvers.Update) {
		if err := s.Update(u); err != nil {
			t.Fatal(err)
		}
		clear(x)
		result = plain.Must(s.Solve(t.Context(), x))
	}
	wantFresh := func(tol float64) {
		t.Helper()
		wantMultilevel(t, result)
		if _, want := onBox(p).mustSolve(t, solvers.Settings{}); floats.Distance(x, want, 2) > tol*floats.Norm(want, 2) {
			t.Errorf("a new solver differs by %g", floats.Distance(x, want, 2))
		}
	}
	if allocations := testing.AllocsPerRun(3, func() {
		floats.AddConst(-1e-6, p.Q)
		floats.AddConst(-1e-4, p.Lower)
		solve(solvers.Update{Lower: p.Lower})
	}); allocations > 0 {
		t.Errorf("got %v allocations", allocations)
	}
	wantFresh(0)

	start, col, val := p.M.Raw()
	if allocations := testing.AllocsPerRun(3, func() {
		for i := range p.Q {
			for k := start[i]; k < start[i+1]; k++ {
				if val[k] *= 3; int(col[k]) == i {
					val[k] *= 1 + 1e-7
				}
			}
		}
		solve(solvers.Update{M: p.M})
	}); allocations > 0 {
		t.Errorf("got %v allocations with new values", allocations)
	}
	wantFresh(1e-6)

	// Other rock on the same pattern wears the hierarchy out, and it is built again.
	p.M = pde.Rock(len(p.Q), rand.New(rand.NewPCG(5, 6))).M
	solve(solvers.Update{M: p.M})
	wantFresh(1e-6)
	solve(solvers.Update{})
	wantFresh(0)
}

func TestLimitsEndAMultilevelSolve(t *testing.T) {
	p := pde.Rock(20000, meshSeed())
	whole, want := onBox(p).mustSolve(t, solvers.Settings{})
	if result, _ := onBox(p).solve(t, solvers.Settings{MaxIter: whole.Iterations - 2}); result.Status != solvers.IterationLimit ||
		result.Iterations != whole.Iterations-2 || result.Residual > 0.1*result.ResidualScale {
		t.Errorf("got %+v", result)
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	f, x, best := plain.Must(kernel.NewAffine(p.M, p.Q)), make([]float64, len(p.Q)), math.Inf(1)
	s := plain.Must(solvers.New(f, onBox(p).set, f.Dim(), solvers.Settings{Progress: func(at solvers.Progress) {
		if best = at.Residual; at.Iterations == whole.Iterations-3 {
			cancel()
		}
	}}))
	defer s.Close()
	if result := plain.Must(s.Solve(ctx, x)); result.Status != solvers.Interrupted || result.Residual != best {
		t.Errorf("got %+v after a best residual of %v", result, best)
	}
	clear(x)
	if wantMultilevel(t, plain.Must(s.Solve(t.Context(), x))); !slices.Equal(x, want) {
		t.Error("the interruption has changed the next solve")
	}
}

// A floating membrane that is pulled away has no solution, though far out its
// residual is small beside its terms.
func TestAFloatingBodyRestsOrIsProvedToFlyOff(t *testing.T) {
	const k = 120
	p := pde.Graph(k*k, func(join func(i, j int, weight float64)) {
		for i := range k*k - 1 {
			if i%k < k-1 {
				join(i, i+1, 1)
			}
			if i+k < k*k {
				join(i, i+k, 300)
			}
		}
	}, meshSeed())
	settings := solvers.Settings{MaxIter: 3000, Memory: 6 << 20} // too little for factors
	result, _ := onBox(p).mustSolve(t, settings)
	wantMultilevel(t, result)
	floats.AddConst(-0.1, p.Q)
	if result, _ = onBox(p).solve(t, settings); result.Status != solvers.Infeasible || floats.Min(result.Certificate) < 0.999*floats.Max(result.Certificate) {
		t.Errorf("got %s after %d iterations", result.Status, result.Iterations)
	}
}
