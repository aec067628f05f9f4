package solvers_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/internal/testkit/testfiles"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/problems"
	"github.com/varineq/varineq/problems/matfile"
	"github.com/varineq/varineq/solvers"
)

// affine is a problem together with a projection that shares no code with its set.
type affine struct {
	m       mat.Matrix
	q       []float64
	set     kernel.Set
	project plain.Map
}

func lcp(m mat.Matrix, q []float64) affine { return affine{m, q, kernel.Orthant(), plain.Orthant} }

// solve solves from zero, and fails the test on a false "converged" or a point outside the set.
func (p affine) solve(t *testing.T, settings solvers.Settings) (solvers.Result, []float64) {
	t.Helper()
	x := make([]float64, len(p.q))
	result := plain.Must(solvers.Solve(t.Context(), plain.Must(kernel.NewAffine(p.m, p.q)), p.set, x, settings))
	tol := settings.Tol
	if tol == 0 {
		tol = 1e-6
	}
	if residual := plain.RelativeResidual(p.m, p.q, p.project, x); result.Status == solvers.Converged && !(residual <= 1.01*tol) {
		t.Errorf("converged with a relative residual of %g", residual)
	}
	if !looptest.Close(x, p.project(x)) {
		t.Errorf("the point returned with %s is not in the set", result.Status)
	}
	return result, x
}

func (p affine) mustSolve(t *testing.T, settings solvers.Settings) (solvers.Result, []float64) {
	t.Helper()
	result, x := p.solve(t, settings)
	wantStatus(t, result, solvers.Converged)
	if slices.ContainsFunc(result.Warnings, func(warning string) bool { return !strings.Contains(warning, "triangular") }) {
		t.Errorf("a monotone problem gave the warnings %q", result.Warnings)
	}
	return result, x
}

func wantStatus(t *testing.T, result solvers.Result, want solvers.Status) {
	t.Helper()
	if result.Status != want {
		t.Errorf("%s ended as %s after %d iterations at %g of %g, want %s", result.Method, result.Status, result.Iterations, result.Residual, result.ResidualScale, want)
	}
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 9)) }

func gaussian(rng *rand.Rand, rows, cols int) *mat.Dense {
	return mat.NewDense(rows, cols, looptest.Normal(rng, rows*cols))
}

// monotone returns S + tK, with S positive semidefinite of the given rank and K skew.
func monotone(rng *rand.Rand, n, rank int, t float64) *mat.Dense {
	b, k := gaussian(rng, n, rank), gaussian(rng, n, n)
	var s, skew mat.Dense
	s.Mul(b, b.T())
	s.Scale(1/float64(n), &s)
	skew.Sub(k, k.T())
	skew.Scale(t/math.Sqrt(float64(n)), &skew)
	s.Add(&s, &skew)
	return &s
}

// planted returns an LCP with a known solution.
func planted(rng *rand.Rand, m mat.Matrix) (affine, []float64) {
	n, _ := m.Dims()
	z, q := make([]float64, n), make([]float64, n)
	for i := range z {
		if rng.IntN(2) == 0 {
			z[i] = rng.Float64()
		} else {
			q[i] = rng.Float64()
		}
	}
	product, _ := plain.Affine(m, make([]float64, n))
	for i, v := range product(z) {
		q[i] -= v
	}
	return lcp(m, q), z
}

func builtIn(name string, size int) *problems.Problem { return plain.Must(problems.New(name, size, 1)) }

// solveBuiltIn solves from the problem's start, which it leaves as it is.
func solveBuiltIn(t *testing.T, p *problems.Problem, settings solvers.Settings) (solvers.Result, []float64) {
	x := slices.Clone(p.Start)
	return plain.Must(solvers.Solve(t.Context(), p.F, p.Set, x, settings)), x
}

func asMap(f kernel.Operator) plain.Map {
	return func(x []float64) []float64 {
		dst := make([]float64, len(x))
		f.Eval(dst, x)
		return dst
	}
}

func readVector(t *testing.T, name string) []float64 {
	return plain.Must(matfile.ReadVector(testfiles.Path(t, name+".mtx"), matfile.Options{}))
}

func readMatrix(t *testing.T, name string) mat.Matrix {
	return plain.Must(matfile.ReadMatrix(testfiles.Path(t, name+".mtx"), matfile.Options{}))
}

func readLCP(t *testing.T, name string) affine {
	return lcp(readMatrix(t, name+"_M"), readVector(t, name+"_q"))
}
