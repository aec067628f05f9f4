package solvers_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
)

func TestEveryMethodSolvesOverEverySet(t *testing.T) {
	const n = 30
	m, q := monotone(seeded(1), n, 3*n, 0.1), looptest.Normal(seeded(2), n)
	half := plain.Interval(-0.2, 0.3)
	for name, p := range map[string]affine{
		"free":    {m, q, kernel.Free(), plain.Free},
		"orthant": lcp(m, q),
		"simplex": {m, q, plain.Must(kernel.NewSimplex(3)), plain.Simplex(3)},
		"cones":   {m, q, plain.Must(kernel.NewBlocks(plain.Must(kernel.NewCone(0.5)), 3)), plain.Blocks(3, func(int) plain.Map { return plain.Cone(0.5) })},
		"own set": {m, q, kernel.SetFunc(func(dst, x []float64) { clear(dst); floats.Add(dst, half(x)) }), half},
	} {
		for _, method := range solvers.Methods() {
			t.Run(name+"/"+string(method), func(t *testing.T) { p.mustSolve(t, solvers.Settings{Method: method, Tol: 1e-5, MaxIter: 50_000}) })
		}
	}
}

func TestBlocksOfOneUnknownAreIntervals(t *testing.T) {
	const n = 1200
	inf := math.Inf(1)
	q := make([]float64, n)
	for i := range q {
		q[i] = 1e-3 * math.Sin(float64(i)/100)
	}
	f := plain.Must(kernel.NewAffine(chain(n, func(int) float64 { return 2 }), q))
	for name, test := range map[string]struct {
		shape        kernel.Set
		lower, upper float64
	}{
		"ball":       {plain.Must(kernel.NewBall(2)), -2, 2},
		"l1 ball":    {plain.Must(kernel.NewL1Ball(2)), -2, 2},
		"simplex":    {plain.Must(kernel.NewSimplex(2)), 2, 2},
		"cone":       {plain.Must(kernel.NewCone(0.3)), 0, inf},
		"half-space": {plain.Must(kernel.NewHalfSpace([]float64{2}, 3)), -inf, 1.5},
		"hyperplane": {plain.Must(kernel.NewHyperplane([]float64{2}, 3)), 1.5, 1.5},
	} {
		for engines, settings := range engineChoices {
			settings.Tol = 1e-8
			got, want := make([]float64, n), make([]float64, n)
			result := plain.Must(solvers.Solve(t.Context(), f, plain.Must(kernel.NewBlocks(test.shape, 1)), got, settings))
			plain.Must(solvers.Solve(t.Context(), f, plain.Must(kernel.NewInterval(test.lower, test.upper)), want, settings))
			if wantStatus(t, result, solvers.Converged); !floats.EqualApprox(got, want, 1e-5) || !(math.Abs(result.Gap) < 1e-5) {
				t.Errorf("%s, %s: %g from the interval's solution, with a gap of %g", name, engines, floats.Distance(got, want, inf), result.Gap)
			}
		}
	}
}

func TestOnlyPGFailsOnARotation(t *testing.T) {
	p := builtIn("antidiagonal", 100)
	for _, method := range solvers.Methods() {
		result, x := solveBuiltIn(t, p, solvers.Settings{Method: method})
		if method == solvers.PG {
			wantStatus(t, result, solvers.Diverged)
		} else if wantStatus(t, result, solvers.Converged); floats.Norm(x, 2) > 1e-5 {
			t.Errorf("%s stopped at a distance of %g", method, floats.Norm(x, 2))
		}
	}
}

func TestPRGConvergesRLinearly(t *testing.T) {
	p, z := planted(seeded(3), monotone(seeded(3), 40, 200, 0.5))
	distance := func(iterations int) float64 {
		_, x := p.solve(t, solvers.Settings{Method: solvers.PRG, Tol: solvers.NoTol, MaxIter: iterations})
		return floats.Distance(x, z, 2)
	}
	// The rate that the first steps show bounds the error for ten times as long.
	rate := math.Pow(distance(40)/distance(20), 1.0/20)
	for iterations := 60; iterations <= 240; iterations += 20 {
		if bound := 10 * distance(20) * math.Pow((1+3*rate)/4, float64(iterations-20)); rate > 0.95 || distance(iterations) > bound {
			t.Fatalf("after %d iterations the error is %g, above %g, at a rate of %g", iterations, distance(iterations), bound, rate)
		}
	}
}

func TestFRBWithAStepIsPRGOnAnAffineF(t *testing.T) {
	p, _ := planted(seeded(4), monotone(seeded(4), 20, 40, 1))
	_, want := p.solve(t, solvers.Settings{Method: solvers.PRG, Step: 0.05, MaxIter: 30})
	if _, got := p.solve(t, solvers.Settings{Method: solvers.FRB, Step: 0.05, MaxIter: 30}); !looptest.Close(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAdaptiveMethodsSolveKanzowAsPrinted(t *testing.T) {
	p, rng := builtIn("kanzow", 0), seeded(5)
	starts := [][]float64{p.Start, make([]float64, 5)}
	for range 20 {
		start := make([]float64, 5)
		for i := range start {
			start[i] = 6*rng.Float64() - 2
		}
		starts = append(starts, start)
	}
	for _, p.Start = range starts {
		for _, method := range []solvers.Method{solvers.PRGAdaptive, solvers.Auto, solvers.FRB, solvers.AGRAAL} {
			result, x := solveBuiltIn(t, p, solvers.Settings{Method: method, MaxIter: 3000})
			if wantStatus(t, result, solvers.Converged); floats.Norm(asMap(p.F)(x), 2) > 1e-6 || floats.Distance(x, []float64{-1, 0, 1, 2, 3}, 2) > 1e-6 {
				t.Errorf("%s went from %v to %v", method, p.Start, x)
			}
		}
	}
}

func TestSomeMethodsEvaluateOnlyInsideTheSet(t *testing.T) {
	p := builtIn("cournot", 200)
	f := p.F
	p.F = kernel.Func(func(dst, x []float64) {
		if slices.Min(x) < 0 {
			t.Fatal("F was evaluated outside the orthant")
		}
		f.Eval(dst, x)
	})
	for _, method := range []solvers.Method{solvers.Auto, solvers.AGRAAL, solvers.FRB} {
		result, x := solveBuiltIn(t, p, solvers.Settings{Method: method})
		if wantStatus(t, result, solvers.Converged); plain.Residual(asMap(f), plain.Orthant, 1, x) > 1.01e-6 || slices.Min(x) != 0 {
			t.Errorf("%s is not at an equilibrium in which some firm stays out", method)
		}
	}
}

func TestCountsAreTheCallsLessTheClosingCheck(t *testing.T) {
	p := builtIn("sun", 50)
	f := p.F
	var evaluations, projections int
	p.F = kernel.Func(func(dst, x []float64) { evaluations++; f.Eval(dst, x) })
	p.Set = kernel.SetFunc(func(dst, x []float64) { projections++; copy(dst, plain.Orthant(x)) })
	for _, method := range solvers.Methods() {
		evaluations, projections = 0, 0
		result, _ := solveBuiltIn(t, p, solvers.Settings{Method: method, Step: 0.03})
		wantStatus(t, result, solvers.Converged)
		if result.NF != evaluations-1 || result.NP != projections-1 && method != solvers.SolodovSvaiter {
			t.Errorf("%s counts %d and %d, after %d values of F and %d projections", method, result.NF, result.NP, evaluations, projections)
		}
	}
}

func TestAutoSolvesFromSymmetricToSkewInAnyUnits(t *testing.T) {
	for _, skew := range []float64{0, 1e-3, 0.03, 0.3, 3, 1e3} {
		for _, unit := range []float64{1, 1e-6, 1e6} {
			t.Run(fmt.Sprint(skew, "/", unit), func(t *testing.T) {
				p, _ := planted(seeded(6), monotone(seeded(6), 80, 50, skew))
				p.m.(*mat.Dense).Scale(unit, p.m)
				floats.Scale(unit, p.q)
				p.mustSolve(t, solvers.Settings{MaxIter: 20_000})
				p.mustSolve(t, solvers.Settings{MaxIter: 200_000, NoAnderson: true})
			})
		}
	}
}

func TestAutoKeepsUpWithPRGAdaptiveOnThePapersProblems(t *testing.T) {
	for _, name := range []string{"antidiagonal", "hphard", "kojima-shindo", "sun", "kanzow", "kanzow-table5"} {
		for _, tol := range []float64{1e-3, 1e-6, 1e-9} {
			auto, _ := solveBuiltIn(t, builtIn(name, 0), solvers.Settings{Tol: tol})
			paper, _ := solveBuiltIn(t, builtIn(name, 0), solvers.Settings{Tol: tol, Method: solvers.PRGAdaptive})
			if wantStatus(t, auto, solvers.Converged); auto.NF > paper.NF*3/2+60 || auto.Detail == "" {
				t.Errorf("%s to %g: auto (%s) takes %d values of F, and prg-adaptive %d", name, tol, auto.Detail, auto.NF, paper.NF)
			}
		}
	}
}

func TestAutoScalesWithinBlocksOnly(t *testing.T) {
	const n = 300
	rng := seeded(7)
	m, d := monotone(rng, n, 2*n, 0.01), mat.NewDiagDense(n, nil)
	for i := range n {
		d.SetDiag(i, math.Pow(10, float64(i/150)+rng.Float64()/2))
	}
	m.Product(d, mat.DenseCopyOf(m), d)
	for _, size := range []int{3, 150, n} {
		simplex := plain.Must(kernel.NewSimplex(1))
		p := affine{m, looptest.Normal(rng, n), plain.Must(kernel.NewBlocks(simplex, size)), plain.Blocks(size, func(int) plain.Map { return plain.Simplex(1) })}
		p.mustSolve(t, solvers.Settings{MaxIter: 5000})
	}
}

func TestAutoAcceleratesAMatrixFreeOperator(t *testing.T) {
	for name, size := range map[string]int{"obstacle": 48 * 48, "game": 60} {
		p := builtIn(name, size)
		p.F = kernel.Func(p.F.Eval)
		auto, _ := solveBuiltIn(t, p, solvers.Settings{})
		plainly, _ := solveBuiltIn(t, p, solvers.Settings{Method: solvers.FRB, MaxIter: 2 * auto.NF})
		wantStatus(t, auto, solvers.Converged)
		wantStatus(t, plainly, solvers.IterationLimit)
	}
}

func TestAutoSolvesAConstantFInAnyUnits(t *testing.T) {
	for _, unit := range []float64{1e-9, 1, 1e9} {
		p := affine{mat.NewDense(3, 3, nil), []float64{unit, -unit / 1000, 2 * unit}, plain.Must(kernel.NewInterval(-1, 2)), plain.Interval(-1, 2)}
		if _, x := p.mustSolve(t, solvers.Settings{MaxIter: 10}); !slices.Equal(x, []float64{-1, 2, -1}) {
			t.Errorf("got %v", x)
		}
	}
}
