package solvers_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
)

func checkLCPCertificate(t *testing.T, p affine, v []float64) {
	t.Helper()
	transposed, unit := plain.Affine(p.m.T(), make([]float64, len(p.q)))
	if len(v) != len(p.q) || slices.Min(v) < 0 || slices.Max(transposed(v)) > 1e-10*unit*slices.Max(v) || floats.Dot(p.q, v) >= 0 {
		t.Errorf("%v is no certificate", v)
	}
}

// unsolvable returns an LCP of M = P(S + tK)P, where P removes a positive v with qᵀv < 0.
func unsolvable(n int, skew float64) affine {
	rng := seeded(8)
	v, q := mat.NewVecDense(n, nil), make([]float64, n)
	for i := range n {
		v.SetVec(i, rng.Float64()*float64(min(i%4, 1)))
		q[i] = rng.NormFloat64() - 1
	}
	var p, m mat.Dense
	p.RankOne(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)), -1/mat.Dot(v, v), v, v)
	m.Product(&p, monotone(rng, n, 2*n, skew), &p)
	return lcp(&m, q)
}

func TestInfeasibleComesWithACertificate(t *testing.T) {
	for name, p := range map[string]affine{
		"zero":      lcp(mat.NewDense(2, 2, nil), []float64{1, -1}),
		"skew":      lcp(mat.NewDense(2, 2, []float64{0, 1, -1, 0}), []float64{-1, -1}),
		"singular":  lcp(mat.NewDense(2, 2, []float64{1, -1, -1, 1}), []float64{1, -2}),
		"symmetric": unsolvable(40, 0), "mixed": unsolvable(40, 1), "mostly skew": unsolvable(40, 30),
	} {
		for _, method := range []solvers.Method{solvers.Auto, solvers.PRG} {
			t.Run(name+"/"+string(method), func(t *testing.T) {
				result, _ := p.solve(t, solvers.Settings{Method: method, MaxIter: 100_000})
				wantStatus(t, result, solvers.Infeasible)
				checkLCPCertificate(t, p, result.Certificate)
			})
		}
	}
}

func TestInfeasibleOverOtherSets(t *testing.T) {
	m, q := mat.NewDense(3, 3, []float64{0, 0, 0, 0, 1, 0, 0, 0, 0}), []float64{-1, 0.5, 0.25}
	for name, set := range map[string]kernel.Set{
		"free": kernel.Free(), "cone": plain.Must(kernel.NewCone(0.5)),
		"box":        plain.Must(kernel.NewBox([]float64{1, -1, -1}, []float64{math.Inf(1), 1, 1})),
		"half-space": plain.Must(kernel.NewHalfSpace([]float64{0, 1, -1}, 1)),
	} {
		result := plain.Must(solvers.Solve(t.Context(), plain.Must(kernel.NewAffine(m, q)), set, make([]float64, 3), solvers.Settings{}))
		if v := result.Certificate; result.Status != solvers.Infeasible || floats.Dot(q, v) >= 0 || v[1] != 0 {
			t.Errorf("%s: ended as %s with the certificate %v", name, result.Status, v)
		}
	}
}

func TestAFarSolutionIsNotInfeasible(t *testing.T) {
	for _, m := range []*mat.Dense{
		mat.NewDense(2, 2, []float64{1, 0, 0, 1e-14}),
		mat.NewDense(2, 2, []float64{1, -1, -1, 1 + 1e-9}),
	} {
		for _, method := range mainMethods {
			if result, _ := lcp(m, []float64{-1, -1}).solve(t, solvers.Settings{Method: method, MaxIter: 20_000}); result.Status == solvers.Infeasible {
				t.Errorf("%s calls a positive definite problem infeasible", method)
			}
		}
	}
}

func TestAToleranceBeyondRoundingStalls(t *testing.T) {
	p, _ := planted(seeded(9), monotone(seeded(9), 50, 100, 0.3))
	onSimplex := affine{p.m, p.q, plain.Must(kernel.NewSimplex(5)), plain.Simplex(5)}
	for _, p := range []affine{p, onSimplex} {
		for _, method := range solvers.Methods() {
			result, _ := p.solve(t, solvers.Settings{Method: method, Tol: 1e-25, MaxIter: 30_000})
			if method == solvers.SolodovSvaiter {
				continue // it slows to a crawl long before
			}
			if wantStatus(t, result, solvers.Stalled); result.Residual > 1e-12*result.ResidualScale {
				t.Errorf("%s gave up at %g", method, result.Residual)
			}
		}
	}
}

func TestANonMonotoneFGetsAWarning(t *testing.T) {
	f := plain.Must(kernel.NewAffine(mat.NewDense(2, 2, []float64{1, -3, -3, 1}), []float64{-1, -2}))
	for _, operator := range []kernel.Operator{f, kernel.Func(f.Eval)} {
		for _, method := range []solvers.Method{solvers.Auto, solvers.PRGAdaptive} {
			x := make([]float64, 2)
			result := plain.Must(solvers.Solve(t.Context(), operator, kernel.Orthant(), x, solvers.Settings{Method: method}))
			if wantStatus(t, result, solvers.Diverged); len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], "not monotone") || floats.HasNaN(x) {
				t.Errorf("%s on a %T: the warnings are %q, at %v", method, operator, result.Warnings, x)
			}
		}
	}
}

func TestLimitsReturnTheBestPoint(t *testing.T) {
	p := builtIn("obstacle", 100*100)
	for _, method := range mainMethods {
		ctx, cancel := context.WithCancel(t.Context())
		stopAt100 := func(state solvers.Progress) {
			if state.Iterations >= 100 {
				cancel()
			}
		}
		for want, settings := range map[solvers.Status]solvers.Settings{
			solvers.IterationLimit: {MaxIter: 77},
			solvers.TimeLimit:      {TimeLimit: 20 * time.Millisecond, Tol: solvers.NoTol, MaxIter: math.MaxInt},
			solvers.Interrupted:    {Progress: stopAt100},
		} {
			x, runCtx := slices.Clone(p.Start), t.Context()
			if settings.Method = method; want == solvers.Interrupted {
				runCtx = ctx
			}
			result := plain.Must(solvers.Solve(runCtx, p.F, p.Set, x, settings))
			residual := plain.Residual(asMap(p.F), plain.Orthant, 4, x)
			if wantStatus(t, result, want); math.Abs(residual-result.Residual) > 1e-9*result.ResidualScale || result.Residual > result.ResidualScale {
				t.Errorf("%s with %s reports %g at a point with %g", method, want, result.Residual, residual)
			}
			if want == solvers.IterationLimit && result.Iterations != 77 {
				t.Errorf("%s took %d iterations", method, result.Iterations)
			}
		}
		cancel()
	}
}

func TestAWarmStartAtTheSolutionReturnsAtOnce(t *testing.T) {
	for _, name := range []string{"obstacle", "hphard", "sun"} {
		p := builtIn(name, 400)
		cold, x := solveBuiltIn(t, p, solvers.Settings{})
		p.Start = x
		warm, _ := solveBuiltIn(t, p, solvers.Settings{})
		if wantStatus(t, warm, solvers.Converged); warm.Iterations != 0 || warm.NF > 2 || !(math.Abs(warm.ResidualScale-cold.ResidualScale) <= 1e-14*cold.ResidualScale) {
			t.Errorf("%s: %+v after a scale of %v", name, warm, cold.ResidualScale)
		}
	}
}

func TestBadInputIsNamed(t *testing.T) {
	f, nan := plain.Must(kernel.NewAffine(mat.NewDense(2, 2, nil), nil)), math.NaN()
	row := mat.NewDense(1, 2, nil)
	broken := kernel.Func(func(dst, _ []float64) { dst[0], dst[1] = nan, 0 })
	for _, test := range []struct {
		want     string
		f        kernel.Operator
		x        []float64
		settings solvers.Settings
	}{
		{want: "x has 3 entries but M is 2×2", f: f, x: make([]float64, 3)},
		{want: "x[1] is NaN", f: f, x: []float64{0, nan}},
		{want: "operator is nil"},
		{want: "NaN or infinite at the start", f: broken},
		{want: "step is -1", f: f, settings: solvers.Settings{Step: -1}},
		{want: "step is NaN", f: f, settings: solvers.Settings{Step: nan}},
		{want: "tolerance is -2", f: f, settings: solvers.Settings{Tol: -2}},
		{want: "workers is -1", f: f, settings: solvers.Settings{Workers: -1}},
		{want: "the methods are auto, prg,", f: f, settings: solvers.Settings{Method: "newton"}},
		{want: "prg needs a step", f: broken, settings: solvers.Settings{Method: solvers.PRG}},
		{want: "no paper's stopping rule", f: f, settings: solvers.Settings{Stop: solvers.StopPaper}},
		{want: "constraint 0 is empty", f: f, settings: solvers.Settings{Constraints: &kernel.Constraints{A: row, Lower: []float64{1}, Upper: []float64{0}}}},
		{want: "A has 1 columns", f: f, settings: solvers.Settings{Constraints: &kernel.Constraints{A: row.T()}}},
	} {
		if test.x == nil {
			test.x = make([]float64, 2)
		}
		if _, err := solvers.Solve(t.Context(), test.f, kernel.Orthant(), test.x, test.settings); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want an error with %q", err, test.want)
		}
	}
}

// A solve that is cut short in its set-up must not leave half an estimate behind.
func TestSolveAfterAnInterruptedSetUp(t *testing.T) {
	p := builtIn("obstacle", 400)
	for _, method := range []solvers.Method{solvers.Auto, solvers.PRG} {
		want := make([]float64, 400)
		plain.Must(solvers.Solve(t.Context(), p.F, p.Set, want, solvers.Settings{Method: method}))

		ctx, cancel := context.WithCancel(t.Context())
		s := plain.Must(solvers.New(p.F, p.Set, 400, solvers.Settings{Method: method, Progress: func(solvers.Progress) { cancel() }}))
		x := make([]float64, 400)
		first, second := plain.Must(s.Solve(ctx, x)), plain.Must(s.Solve(t.Context(), x))
		s.Close()
		if first.Status != solvers.Interrupted || first.Iterations != 0 || second.Status != solvers.Converged || !slices.Equal(x, want) {
			t.Errorf("%s ended as %s after %d iterations, and then as %s", method, first.Status, first.Iterations, second.Status)
		}
	}
}
