package solvers_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
)

func times(a mat.Matrix, x []float64) []float64 {
	var product mat.VecDense
	product.MulVec(a, mat.NewVecDense(len(x), x))
	return product.RawVector().Data
}

// plantedQP returns a problem with equalities, one-sided and two-sided rows,
// active or not, and its solution and multipliers.
func plantedQP(seed int) (f *kernel.Affine, c *kernel.Constraints, x, y []float64) {
	const n, rows = 40, 18
	rng, inf := seeded(seed), math.Inf(1)
	p, x := planted(rng, monotone(rng, n, 2*n, 0))
	c = &kernel.Constraints{A: gaussian(rng, rows, n)}
	for i, v := range times(c.A, x) {
		kind := [][3]float64{{v, v, -1}, {-inf, v, 1}, {v, inf, -1}, {v - 1, v, 1}, {v, v + 1, -1}, {v - 1, v + 1, 0}, {-inf, inf, 0}}[i%7]
		c.Lower, c.Upper, y = append(c.Lower, kind[0]), append(c.Upper, kind[1]), append(y, kind[2]*(0.1+rng.Float64()))
	}
	floats.Sub(p.q, times(c.A.T(), y))
	return plain.Must(kernel.NewAffine(p.m, p.q)), c, x, y
}

func TestQPsMatchPlantedSolutionsAndMultipliers(t *testing.T) {
	for seed := range 4 {
		f, c, wantX, wantY := plantedQP(seed)
		for _, operator := range []kernel.Operator{f, kernel.Func(f.Eval)} {
			x, settings := make([]float64, len(wantX)), solvers.Settings{Constraints: c, Tol: 1e-9, Multipliers: make([]float64, len(wantY))}
			result := plain.Must(solvers.Solve(t.Context(), operator, kernel.Orthant(), x, settings))
			if wantStatus(t, result, solvers.Converged); !floats.EqualApprox(x, wantX, 1e-5) || !floats.EqualApprox(result.Multipliers, wantY, 1e-5) {
				t.Errorf("seed %d, %T: got %v and %v, want %v and %v", seed, operator, x, result.Multipliers, wantX, wantY)
			}
			settings.Tol = 1e-8
			if again := plain.Must(solvers.Solve(t.Context(), operator, kernel.Orthant(), x, settings)); again.Iterations != 0 {
				t.Errorf("a warm start with the multipliers took %d iterations", again.Iterations)
			}
			if quality := plain.Must(solvers.Check(operator, kernel.Orthant(), x, settings)); !quality.Converged || quality.Violation > 1e-7 {
				t.Errorf("Check rejects the solution: %+v", quality)
			}
			floats.AddConst(-0.01, x)
			if quality := plain.Must(solvers.Check(operator, kernel.Orthant(), x, settings)); quality.Feasible || quality.Distance == 0 || quality.Violation == 0 {
				t.Errorf("Check accepts a shifted point: %+v", quality)
			}
		}
	}
}

func linearObjective(c []float64) *kernel.Affine {
	return plain.Must(kernel.NewAffine(mat.NewDiagDense(len(c), nil), c))
}

func TestLPsMatchGonum(t *testing.T) {
	for seed := range 6 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			const n, rows = 24, 10
			rng := seeded(seed)
			a, feasible, cost := gaussian(rng, rows, n), make([]float64, n), make([]float64, n)
			for i := range n {
				feasible[i], cost[i] = rng.Float64(), math.Pow(10, float64(seed%3))*rng.Float64()
			}
			b := times(a, feasible)
			best, want, err := lp.Simplex(cost, a, b, 0, nil)
			if err != nil {
				t.Fatal(err)
			}
			x := make([]float64, n)
			result := plain.Must(solvers.Solve(t.Context(), linearObjective(cost), kernel.Orthant(), x,
				solvers.Settings{Tol: 1e-9, Constraints: &kernel.Constraints{A: a, Lower: b, Upper: b}}))
			if wantStatus(t, result, solvers.Converged); !floats.EqualApprox(x, want, 1e-5) || math.Abs(floats.Dot(b, result.Multipliers)+best) > 1e-5*best {
				t.Errorf("got %v, want %v", x, want)
			}
		})
	}
}

func TestConflictingConstraintsAreInfeasible(t *testing.T) {
	a, inf := mat.NewDense(2, 3, []float64{1, 1, 1, 2, 2, 2}), math.Inf(1)
	simplex := plain.Must(kernel.NewSimplex(1))
	for name, test := range map[string]struct {
		set          kernel.Set
		lower, upper []float64
	}{
		"with each other": {kernel.Free(), []float64{-5, 4}, []float64{1, 9}},
		"with the set":    {simplex, []float64{2, -inf}, nil},
	} {
		f := plain.Must(kernel.NewAffine(mat.NewDiagDense(3, []float64{1, 2, 3}), []float64{1, 0, -1}))
		result := plain.Must(solvers.Solve(t.Context(), f, test.set, make([]float64, 3),
			solvers.Settings{Constraints: &kernel.Constraints{A: a, Lower: test.lower, Upper: test.upper}}))
		if v := result.Certificate; result.Status != solvers.Infeasible || len(v) != 5 || floats.Norm(v[:3], 1) != 0 || slices.Min(v[3:]) >= 0 {
			t.Errorf("%s: ended as %s with the certificate %v", name, result.Status, v)
		}
	}
}

func TestAnUnboundedLPIsInfeasible(t *testing.T) {
	cost, a := []float64{-1, 0.5}, mat.NewDense(1, 2, []float64{1, -1})
	result := plain.Must(solvers.Solve(t.Context(), linearObjective(cost), kernel.Orthant(), make([]float64, 2),
		solvers.Settings{Constraints: &kernel.Constraints{A: a, Upper: []float64{1}}}))
	if v := result.Certificate; result.Status != solvers.Infeasible || floats.Dot(cost, v[:2]) >= 0 || v[0] > v[1]+1e-10 {
		t.Errorf("ended as %s with the certificate %v", result.Status, v)
	}
}

// The dual of a support vector machine is a QP whose matrix has a low rank.
func TestAutoUsesMomentumOnAQP(t *testing.T) {
	const n = 120
	rng := seeded(1)
	points, labels := gaussian(rng, n, 4), mat.NewDense(1, n, nil)
	for i := range n {
		labels.Set(0, i, math.Copysign(1, points.At(i, 0)+0.3*rng.NormFloat64()))
		floats.Scale(labels.At(0, i), points.RawRowView(i))
	}
	var gram mat.Dense
	gram.Mul(points, points.T())
	q, x := slices.Repeat([]float64{-1}, n), make([]float64, n)
	result := plain.Must(solvers.Solve(t.Context(), plain.Must(kernel.NewAffine(&gram, q)), plain.Must(kernel.NewInterval(0, 10)), x,
		solvers.Settings{FirstOrder: true, MaxIter: 10_000, Constraints: &kernel.Constraints{A: labels, Lower: []float64{0}, Upper: []float64{0}}}))
	f, _ := plain.Affine(&gram, floats.AddScaledTo(make([]float64, n), q, result.Multipliers[0], labels.RawRowView(0)))
	if wantStatus(t, result, solvers.Converged); !strings.Contains(result.Detail, "Lagrangian") ||
		plain.Residual(f, plain.Interval(0, 10), 1, x) > 2e-5 || math.Abs(times(labels, x)[0]) > 2e-5 {
		t.Errorf("got %+v", result)
	}
}

func TestConstraintsHoldBesideAnFInHugeUnits(t *testing.T) {
	f, x := plain.Must(kernel.NewAffine(mat.NewDiagDense(1, []float64{1e9}), []float64{-2e9})), []float64{2}
	result := plain.Must(solvers.Solve(t.Context(), f, kernel.Free(), x,
		solvers.Settings{Constraints: &kernel.Constraints{A: mat.NewDense(1, 1, []float64{1}), Upper: []float64{1}}}))
	if wantStatus(t, result, solvers.Converged); math.Abs(x[0]-1) > 1e-4 || math.Abs(result.Multipliers[0]/1e9-1) > 1e-4 {
		t.Errorf("got %v with the multipliers %v", x, result.Multipliers)
	}
}
