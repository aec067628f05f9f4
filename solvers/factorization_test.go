package solvers_test

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/pde"
	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/internal/workload"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
	"github.com/varineq/varineq/sparse"
)

func wantFactored(t *testing.T, result solvers.Result, words string) {
	t.Helper()
	if !strings.Contains(result.Detail, words) || !strings.HasSuffix(result.Detail, "factorization") {
		t.Errorf("the solve has ended in %q, want %q and a factorization", result.Detail, words)
	}
}

// bentBeam is an LCP whose condition grows like n⁴, and which is not symmetric if it drifts.
func bentBeam(rng *rand.Rand, n int, drift float64) (affine, []float64) {
	m := pde.FromRows(n, 5, func(i int, put func(j int, v float64)) {
		for k, v := range []float64{1, -4 - drift, 6, -4 + drift, 1} {
			if j := i + k - 2; j >= 0 && j < n {
				put(j, v)
			}
		}
	})
	x, q, phase := make([]float64, n), make([]float64, n), rng.Float64()
	for i := range x {
		wave := math.Sin(7*float64(i)/float64(n) + phase)
		x[i], q[i] = math.Pow(max(wave, 0), 4), max(-wave, 0)*1e-6
	}
	product, _ := plain.Affine(m, make([]float64, n))
	floats.Sub(q, product(x))
	return lcp(m, q), x
}

func TestAFactorizationFinishesAnIllConditionedLCP(t *testing.T) {
	for words, drift := range map[string]float64{"LDLᵀ": 0, "LU": 1e-6} {
		p, want := bentBeam(seeded(1), 800, drift)
		result, x := p.mustSolve(t, solvers.Settings{Tol: 1e-10, MaxIter: 5000})
		if wantFactored(t, result, words); floats.Distance(x, want, math.Inf(1)) > 1e-7 {
			t.Errorf("%s: %g from the solution", words, floats.Distance(x, want, math.Inf(1)))
		}
		for i, v := range want {
			if v == 0 && x[i] != 0 && p.q[i] > 1e-7 {
				t.Fatalf("%s: x[%d] is %g, and not exactly at its bound", words, i, x[i])
			}
		}
		result, _ = p.solve(t, solvers.Settings{Tol: 1e-10, MaxIter: 5000, FirstOrder: true})
		wantStatus(t, result, solvers.IterationLimit)
	}
}

func TestAWarmStartEndsOnItsFace(t *testing.T) {
	p, x := bentBeam(seeded(2), 800, 0)
	cold, _ := p.mustSolve(t, solvers.Settings{Tol: 1e-10})
	floats.Scale(1+1e-5, x)
	warm := plain.Must(solvers.Solve(t.Context(), plain.Must(kernel.NewAffine(p.m, p.q)), p.set, x, solvers.Settings{Tol: 1e-10}))
	wantStatus(t, warm, solvers.Converged)
	if wantFactored(t, warm, "on a face"); plain.RelativeResidual(p.m, p.q, p.project, x) > 1e-10 || warm.Iterations > cold.Iterations {
		t.Errorf("the warm start gives %+v, and the cold one %+v", warm, cold)
	}
}

func TestAnExactPointThatMissesTheToleranceStalls(t *testing.T) {
	p, want := bentBeam(seeded(3), 800, 0)
	result, x := p.solve(t, solvers.Settings{Tol: 1e-17, MaxIter: 5000})
	if wantStatus(t, result, solvers.Stalled); !strings.Contains(result.Detail, "factorization; then") || floats.Distance(x, want, math.Inf(1)) > 1e-7 {
		t.Errorf("got %+v, %g from the solution", result, floats.Distance(x, want, math.Inf(1)))
	}
}

// solveTransport returns the plan and the result, with the potentials as multipliers.
func solveTransport(ctx context.Context, p workload.Transport, settings solvers.Settings) ([]float64, solvers.Result) {
	n := len(p.Cost)
	f, x := plain.Must(kernel.NewAffine(plain.Must(sparse.FromTriplets(n, n, nil, nil, nil)), p.Cost)), make([]float64, n)
	settings.Constraints = &kernel.Constraints{A: p.A, Lower: p.Mass, Upper: p.Mass}
	return x, plain.Must(solvers.Solve(ctx, f, kernel.Orthant(), x, settings))
}

func TestTransportEndsAtAVertex(t *testing.T) {
	p := workload.NewTransport(3600, seeded(1))
	x, result := solveTransport(t.Context(), p, solvers.Settings{})
	wantStatus(t, result, solvers.Converged)
	wantFactored(t, result, "LDLᵀ")
	reduced := floats.AddTo(make([]float64, len(x)), p.Cost, times(p.A.T(), result.Multipliers))
	if used := floats.Count(func(v float64) bool { return v != 0 }, x); used >= len(p.Mass) ||
		floats.Distance(times(p.A, x), p.Mass, 2) > 1e-14 || floats.Min(reduced) < -1e-13 || math.Abs(floats.Dot(reduced, x)) > 1e-13 {
		t.Errorf("%d arcs are used, with reduced costs from %g", used, floats.Min(reduced))
	}
}

func TestFactoredBitsDoNotDependOnTheWorkers(t *testing.T) {
	g := workload.NewGrains(2400, seeded(1))
	f, set := plain.Must(kernel.NewGram(nil, g.B, g.Weights, g.Q)), plain.Must(kernel.NewBlocks(plain.Must(kernel.NewCone(g.Mu)), 3))
	var first []float64
	for _, workers := range []int{1, 3} {
		x := make([]float64, len(g.Q))
		result := plain.Must(solvers.Solve(t.Context(), f, set, x, solvers.Settings{Tol: 1e-11, Workers: workers}))
		wantStatus(t, result, solvers.Converged)
		if wantFactored(t, result, "LDLᵀ"); first == nil {
			first = x
		}
		if !slices.Equal(x, first) {
			t.Errorf("%d workers give other bits", workers)
		}
	}
	if r := plain.RelativeResidual(g.Pile(), g.Q, plain.Blocks(3, func(int) plain.Map { return plain.Cone(g.Mu) }), first); r > 1e-11 {
		t.Errorf("the residual on the formed matrix is %g", r)
	}
}

func TestFactorsStayWithinTheMemoryThatIsGiven(t *testing.T) {
	p := workload.NewTransport(10_000, seeded(2))
	allocated := func(settings solvers.Settings) (solvers.Result, int64) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		settings.MaxIter = 2000
		_, result := solveTransport(t.Context(), p, settings)
		runtime.ReadMemStats(&after)
		return result, int64(after.TotalAlloc - before.TotalAlloc)
	}
	_, base := allocated(solvers.Settings{FirstOrder: true})
	refusals := 0
	for memory := int64(1 << 20); ; memory += memory / 2 {
		result, bytes := allocated(solvers.Settings{Memory: memory})
		if bytes-base > memory {
			t.Errorf("%d bytes are allocated, of %d allowed", bytes-base, memory)
		}
		if !strings.Contains(result.Detail, "would not fit") {
			wantFactored(t, result, "LDLᵀ")
			break
		}
		refusals++
	}
	if refusals == 0 {
		t.Error("no limit was too small")
	}
}

// expiring is a context that is cancelled once it has been asked so many times.
type expiring struct {
	context.Context //nolint:containedctx // it is one itself
	polls           int
}

func (c *expiring) Err() error {
	if c.polls--; c.polls < 0 {
		return context.Canceled
	}
	return nil
}

func TestAnInterruptionAtAnyPollLeavesASoundSolver(t *testing.T) {
	p, _ := bentBeam(seeded(4), 120, 0)
	f, settings := plain.Must(kernel.NewAffine(p.m, p.q)), solvers.Settings{Tol: 1e-10, Workers: 1}
	counter, want := &expiring{t.Context(), math.MaxInt32}, make([]float64, len(p.q))
	wantFactored(t, plain.Must(solvers.Solve(counter, f, p.set, want, settings)), "LDLᵀ")
	for polls := range math.MaxInt32 - counter.polls {
		s, x := plain.Must(solvers.New(f, p.set, len(p.q), settings)), make([]float64, len(p.q))
		result := plain.Must(s.Solve(&expiring{t.Context(), polls}, x))
		if result.Status != solvers.Interrupted && result.Status != solvers.Converged || !(floats.Min(x) >= 0) {
			t.Errorf("after %d polls: %s, with an entry of %g", polls, result.Status, floats.Min(x))
		}
		clear(x)
		if plain.Must(s.Solve(t.Context(), x)); !slices.Equal(x, want) {
			t.Errorf("after %d polls, the next solve gives other bits", polls)
		}
		s.Close()
	}
}

func TestUpdatesKeepTheFactorsAndAllocateNothing(t *testing.T) {
	const n = 300
	rng := seeded(5)
	p, _ := bentBeam(rng, n, 0)
	lower, x, settings := make([]float64, n), make([]float64, n), solvers.Settings{Tol: 1e-10}
	s := plain.Must(solvers.New(plain.Must(kernel.NewAffine(p.m, p.q)), p.set, n, settings))
	defer s.Close()
	start, col, val := p.m.(*sparse.CSR).Raw()
	val = slices.Clone(val)
	m := plain.Must(sparse.NewCSR(n, n, start, col, val))
	var result solvers.Result
	if allocations := testing.AllocsPerRun(4, func() {
		floats.Scale(1.1, val)
		floats.Scale(3, p.q)
		floats.AddConst(-1e-3, lower)
		mustUpdate(t, s, solvers.Update{M: m, Lower: lower})
		clear(x)
		result = plain.Must(s.Solve(t.Context(), x))
	}); allocations > 0 {
		t.Errorf("got %v allocations", allocations)
	}
	wantFactored(t, result, "LDLᵀ")
	if _, want := (affine{m, p.q, plain.Must(kernel.NewInterval(lower[0], math.Inf(1))), plain.Interval(lower[0], math.Inf(1))}).mustSolve(t, settings); !looptest.Close(x, want) {
		t.Error("a new solver gives another answer")
	}
}

// The middle of a convex sequence cannot lie above the mean of its ends.
func TestAFactorizationProvesABarelyInfeasibleProgram(t *testing.T) {
	const n = 201
	a, identity := mat.NewDense(n-1, n, nil), mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))
	for i := range n - 2 {
		copy(a.RawRowView(i)[i:], []float64{1, -2, 1})
	}
	a.Set(n-2, 0, -0.5)
	a.Set(n-2, n/2, 1)
	a.Set(n-2, n-1, -0.5)
	lower := make([]float64, n-1)
	lower[n-2] = 1e-3
	set, x := plain.Must(kernel.NewInterval(0, 1)), make([]float64, n)
	result := plain.Must(solvers.Solve(t.Context(), plain.Must(kernel.NewAffine(identity, looptest.Normal(seeded(6), n))), set, x,
		solvers.Settings{Constraints: &kernel.Constraints{A: a, Lower: lower}}))
	wantStatus(t, result, solvers.Infeasible)
	if wantFactored(t, result, "interior point"); result.Cause != solvers.NoFeasiblePoint {
		t.Fatalf("the cause is %q", result.Cause)
	}
	// No x in the box has yᵀAx ≤ yᵀ·lower, as y ≤ 0 would need.
	y, least := result.Certificate[n:], 0.0
	for _, v := range times(a.T(), y) {
		least += min(v, 0)
	}
	if floats.Max(y) > 0 || least <= floats.Dot(y, lower) {
		t.Errorf("the certificate proves nothing: %g against %g", least, floats.Dot(y, lower))
	}
}
