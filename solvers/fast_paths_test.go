package solvers

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/kernel"
)

// complementarity returns ‖min(x, Mx + q)‖ over ‖q‖, by gonum.
func complementarity(m mat.Matrix, q, x []float64) float64 {
	var product mat.VecDense
	product.MulVec(m, mat.NewVecDense(len(x), x))
	var sum float64
	for i, v := range x {
		sum += math.Pow(min(v, product.AtVec(i)+q[i]), 2)
	}
	return math.Sqrt(sum) / floats.Norm(q, 2)
}

// dominantDense returns a random matrix with a positive definite symmetric part.
func dominantDense(n int, rng *rand.Rand) *mat.Dense {
	m := mat.NewDense(n, n, normalVector(n*n, rng))
	for i := range n {
		m.Set(i, i, 3*math.Sqrt(float64(n)))
	}
	return m
}

// productError returns by how much the engine's product differs from gonum's.
func productError(s *Solver, m mat.Matrix, rounded bool) float64 {
	e := s.driver.E
	x, y := e.NewVec(), e.NewVec()
	e.Noise(x)
	e.Round(rounded)
	e.MulVec(y, x)
	var want mat.VecDense
	want.MulVec(m, mat.NewVecDense(e.Dim(), e.Data(x)))
	return floats.Distance(e.Data(y), want.RawVector().Data, 2) / want.Norm(2)
}

func TestRoundedProductsReachEveryDigit(t *testing.T) {
	const n = 2049
	rng := rand.New(rand.NewPCG(5, 5))
	m, q := dominantDense(n, rng), normalVector(n, rng)
	f := noError(kernel.NewAffine(m, q))
	s := noError(New(f, kernel.Orthant(), n, Settings{Tol: 1e-12, FirstOrder: true}))
	defer s.Close()
	exact := noError(New(f, kernel.Orthant(), n, Settings{Tol: 1e-12, FirstOrder: true, Memory: 1}))
	defer exact.Close()
	for _, next := range []mat.Matrix{m, m.T()} {
		var results []Result
		for _, s := range []*Solver{s, exact} {
			if next != mat.Matrix(m) {
				_ = s.Update(Update{M: next})
			}
			x := make([]float64, n)
			results = append(results, noError(s.Solve(context.Background(), x)))
			if miss := complementarity(next, q, x); miss > 1e-11 {
				t.Errorf("the residual is %g", miss)
			}
		}
		if got, want := results[0], results[1]; got.Status != Converged || 4*got.Iterations > 5*want.Iterations {
			t.Errorf("the solve ends as %s after %d iterations, and an exact one after %d", got.Status, got.Iterations, want.Iterations)
		}
		if miss := productError(s, next, true); miss < 1e-9 || miss > 1e-6 || productError(exact, next, true) > 1e-14 {
			t.Errorf("the rounded product is off by %g, or one is rounded without the memory for it", miss)
		}
	}
}

func TestSymmetricDenseMatrixIsReadFromOneTriangle(t *testing.T) {
	const n = 601
	rng := rand.New(rand.NewPCG(6, 6))
	lopsided, q := dominantDense(n, rng), normalVector(n, rng)
	triangle := mat.NewSymDense(n, slices.Clone(lopsided.RawMatrix().Data))
	var first []float64
	for workers, m := range []mat.Matrix{triangle, mat.DenseCopyOf(triangle), mat.DenseCopyOf(triangle).T()} {
		s := noError(New(noError(kernel.NewAffine(m, q)), kernel.Orthant(), n, Settings{Method: PRG, Step: 0.003, Tol: 1e-9, Workers: workers + 1}))
		defer s.Close()
		x := make([]float64, n)
		if noError(s.Solve(context.Background(), x)); first == nil {
			first = x
		}
		// Each storage has a product of its own, so equal bits show that the triangle's has run.
		if !slices.Equal(x, first) || complementarity(m, q, x) > 1e-8 {
			t.Errorf("storage %d gives other bits, or no solution", workers)
		}
		nearly := mat.DenseCopyOf(triangle)
		nearly.Set(n-1, 3, nearly.At(n-1, 3)+1e-9)
		for _, next := range []mat.Matrix{lopsided, nearly} {
			if err := s.Update(Update{M: next}); err != nil || productError(s, next, false) > 1e-14 {
				t.Errorf("storage %d has missed an update that is not symmetric: %v", workers, err)
			}
		}
	}
}
