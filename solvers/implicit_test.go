package solvers_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
	"github.com/varineq/varineq/sparse"
)

// obstacle returns the built-in problem on k×k nodes, with F times unit, and the
// unknowns in random units of up to some decades each way.
func obstacle(k int, decades, unit float64) affine {
	n, c, d := k*k, min(6.4/float64(k), 0.5), uniform(seeded(k), k*k, -decades, decades)
	for i, exponent := range d {
		d[i] = math.Pow(10, exponent)
	}
	var l triplet.List
	q := make([]float64, n)
	for i := range n {
		put := func(inside bool, j int, v float64) {
			if inside {
				l.Add(i, j, unit*d[i]*v*d[j])
			}
		}
		put(i >= k, i-k, -1-c)
		put(i%k > 0, i-1, -1-c)
		put(true, i, 4)
		put(i%k < k-1, i+1, -1+c)
		put(i+k < n, i+k, -1+c)
		s, t := float64(i/k+1)/float64(k+1), float64(i%k+1)/float64(k+1)
		q[i] = unit * d[i] * (math.Sin(3*math.Pi*s)*math.Sin(2*math.Pi*t) - 0.1) / float64(k)
	}
	return lcp(plain.Must(sparse.FromTriplets(n, n, l.Row, l.Col, l.Val)), q)
}

// productOf hides m behind a function that counts its calls.
func productOf(m mat.Matrix, calls *int) kernel.Operator {
	f := plain.Must(kernel.NewAffine(m, nil))
	return kernel.Func(func(dst, x []float64) {
		*calls++
		f.Eval(dst, x)
	})
}

// descriptions returns m as a matrix-free operator, with and without each hint.
func descriptions(m mat.Matrix, calls *int) map[string]kernel.MatrixFree {
	n, _ := m.Dims()
	product, transpose, diagonal := productOf(m, calls), productOf(m.T(), calls), make([]float64, n)
	for i := range diagonal {
		diagonal[i] = m.At(i, i)
	}
	return map[string]kernel.MatrixFree{
		"product":   {N: n, Product: product},
		"diagonal":  {N: n, Product: product, Diagonal: diagonal},
		"transpose": {N: n, Product: product, Transpose: transpose},
		"both":      {N: n, Product: product, Transpose: transpose, Diagonal: diagonal},
	}
}

func solveOperator(t *testing.T, f *kernel.Affine, set kernel.Set, settings solvers.Settings) (solvers.Result, []float64) {
	x := make([]float64, f.Dim())
	return plain.Must(solvers.Solve(t.Context(), f, set, x, settings)), x
}

func TestMatrixFreeKeepsUpWithTheStoredObstacleInAnyUnits(t *testing.T) {
	settings := solvers.Settings{FirstOrder: true}
	// Lines of 63 nodes defeat two of the colourings that look for the diagonal.
	for _, k := range []int{40, 63} {
		for _, units := range [][2]float64{{0, 1e-9}, {3, 1e7}} {
			p, calls := obstacle(k, units[0], units[1]), 0
			stored, want := solveOperator(t, plain.Must(kernel.NewAffine(p.m, p.q)), p.set, settings)
			for name, m := range descriptions(p.m, &calls) {
				calls = 0
				result, x := solveOperator(t, plain.Must(kernel.NewMatrixFree(m, p.q)), p.set, settings)
				wantStatus(t, result, solvers.Converged)
				wantNear(t, name, x, want, 1e-5)
				t.Logf("%s, k = %d, units %v: %.2f times the %d values of the stored matrix", name, k, units, float64(result.NF)/float64(stored.NF), stored.NF)
				if 5*result.NF > 6*stored.NF || calls < result.NF || calls > result.NF+10 {
					t.Errorf("that is too many, or too far from the %d calls", calls)
				}
			}
		}
	}
}

func TestMatrixFreeFindsPlantedSolutionsFromSymmetricToSkew(t *testing.T) {
	for _, n := range []int{1, 9, 40} {
		for _, skew := range []float64{0, 1, 20} {
			p, want := planted(seeded(n+1), monotone(seeded(n), n, 2*n, skew))
			for name, m := range descriptions(p.m, new(int)) {
				m.Symmetric = skew == 0 && name == "diagonal"
				for _, method := range []solvers.Method{solvers.Auto, solvers.PRG} {
					result, x := solveOperator(t, plain.Must(kernel.NewMatrixFree(m, p.q)), p.set, solvers.Settings{Method: method, Tol: 1e-8})
					wantStatus(t, result, solvers.Converged)
					wantNear(t, fmt.Sprint(name, " ", n, " ", skew, " ", method), x, want, 1e-5)
				}
			}
		}
	}
}

func TestAPenaltyHidesNoRowOfAnImplicitMatrix(t *testing.T) {
	// One row is held at 1 by a penalty, which alone would satisfy the residual's test.
	const n = 60
	b, weights, q := mat.NewDense(n+1, n, nil), slices.Repeat([]float64{1}, n+1), slices.Repeat([]float64{-0.01}, n)
	for i := range n {
		b.Set(i, i, 1)
		if i > 0 {
			b.Set(i, i-1, -1)
		}
	}
	b.Set(n, n-1, 1)
	weights[n], q[n-1] = 1e14, -1e14
	m := formGram(nil, b, weights)
	var want mat.VecDense
	_ = want.SolveVec(m, mat.NewVecDense(n, q)) // the warning is of the penalty's scale only
	want.ScaleVec(-1, &want)
	operators := map[string]*kernel.Affine{"gram": plain.Must(kernel.NewGram(nil, b, weights, q))}
	for name, m := range descriptions(m, new(int)) {
		operators[name] = plain.Must(kernel.NewMatrixFree(m, q))
	}
	for name, f := range operators {
		result, x := solveOperator(t, f, kernel.Free(), solvers.Settings{FirstOrder: true})
		wantStatus(t, result, solvers.Converged)
		wantNear(t, name, x, want.RawVector().Data, 1e-3) // the condition is 6000
	}
}

// formGram returns M + Bᵀ·diag(w)·B.
func formGram(m, b mat.Matrix, w []float64) *mat.Dense {
	var formed mat.Dense
	if formed.Product(b.T(), mat.NewDiagDense(len(w), w), b); m != nil {
		formed.Add(&formed, m)
	}
	return &formed
}

func TestGramSolvesAsItsFormedMatrixDoes(t *testing.T) {
	const rows, n = 90, 30
	for name, store := range storages {
		rng := seeded(7)
		b, w, q := store(gaussian(rng, rows, n)), uniform(rng, rows, 0, 2), looptest.Normal(rng, n)
		constraints := &kernel.Constraints{A: gaussian(rng, 3, n), Upper: []float64{-0.1, 0, 0.1}}
		for _, m := range []mat.Matrix{nil, store(dominant(rng, n))} {
			for _, settings := range []solvers.Settings{{}, {Method: solvers.EGM}, {Constraints: constraints}} {
				settings.Tol, settings.FirstOrder = 1e-8, true
				formed, want := solveOperator(t, plain.Must(kernel.NewAffine(formGram(m, b, w), q)), kernel.Orthant(), settings)
				result, x := solveOperator(t, plain.Must(kernel.NewGram(m, b, w, q)), kernel.Orthant(), settings)
				wantStatus(t, result, solvers.Converged)
				if wantNear(t, name, x, want, 1e-5); 2*result.NF > 3*formed.NF+120 {
					t.Errorf("%s, %s: %d values of F, against %d for the formed matrix", name, result.Method, result.NF, formed.NF)
				}
			}
		}
	}
}

func TestTheUnitOfAGramIsItsLargestDiagonalEntry(t *testing.T) {
	rng := seeded(8)
	b, w, q, x := gaussian(rng, 20, 8), uniform(rng, 20, 0, 2), looptest.Normal(rng, 8), uniform(rng, 8, 0, 0.1)
	f, unit := plain.Affine(formGram(nil, b, w), q)
	quality := plain.Must(solvers.Check(plain.Must(kernel.NewGram(nil, b, w, q)), kernel.Orthant(), x, solvers.Settings{}))
	if want := plain.Residual(f, plain.Orthant, unit, x); !(math.Abs(quality.Residual-want) <= 1e-12*want) {
		t.Errorf("the residual is %v, want %v", quality.Residual, want)
	}
}

func TestImplicitProblemsAreProvenInfeasible(t *testing.T) {
	// F(x) = (x₁ − x₂ − 1, x₂ − x₁ − 1) is never nonnegative.
	b, q := mat.NewDense(1, 2, []float64{1, -1}), []float64{-1, -1}
	described := descriptions(formGram(nil, b, []float64{1}), new(int))
	conflict := &kernel.Constraints{A: mat.NewDense(1, 2, []float64{1, 1}), Upper: []float64{-1}}
	for name, c := range map[string]struct {
		f           *kernel.Affine
		constraints *kernel.Constraints
	}{
		"gram":        {plain.Must(kernel.NewGram(nil, b, nil, q)), nil},
		"transpose":   {plain.Must(kernel.NewMatrixFree(described["transpose"], q)), nil},
		"constraints": {plain.Must(kernel.NewMatrixFree(described["product"], q)), conflict},
	} {
		if result, _ := solveOperator(t, c.f, kernel.Orthant(), solvers.Settings{Constraints: c.constraints, FirstOrder: true}); result.Status != solvers.Infeasible {
			t.Errorf("%s: it ended as %s", name, result.Status)
		}
	}
}

func TestImplicitBitsDoNotDependOnTheWorkers(t *testing.T) {
	p := obstacle(170, 0.2, 1)
	m := p.m.(*sparse.CSR)
	_, _, val := m.Raw()
	for k, v := range val {
		val[k] = max(v, 3*v) // a heavier diagonal makes a few iterations count
	}
	rows := kernel.RowFunc(func(dst, x []float64, first int) { m.MulRows(dst, x, nil, first) })
	for name, f := range map[string]*kernel.Affine{
		"gram":        plain.Must(kernel.NewGram(m, m, nil, p.q)),
		"matrix-free": plain.Must(kernel.NewMatrixFree(kernel.MatrixFree{N: len(p.q), Product: rows}, p.q)),
	} {
		settings := solvers.Settings{MaxIter: 20, Workers: 1, FirstOrder: true}
		_, want := solveOperator(t, f, p.set, settings)
		settings.Workers = 3
		if _, x := solveOperator(t, f, p.set, settings); !slices.Equal(x, want) || slices.Max(x) == 0 {
			t.Errorf("%s: three workers give other bits than one, or x has not moved", name)
		}
	}
}

func TestUpdateProbesAProductAgain(t *testing.T) {
	first, second := obstacle(12, 2, 1), obstacle(12, 0, 1e8)
	current, n := first.m.(*sparse.CSR), len(first.q)
	fault := 0.0
	f := plain.Must(kernel.NewMatrixFree(kernel.MatrixFree{N: n, Product: kernel.Func(func(dst, x []float64) {
		current.MulRows(dst, x, nil, 0)
		dst[3] += fault
	})}, first.q))
	s := newSolver(t, f, first.set, n, solvers.Settings{})
	want := solveFromZero(t, s, n)

	fault = 1
	if err := s.Update(solvers.Update{Product: true}); err == nil || !strings.Contains(err.Error(), "entry 3 of M·0 is 1") {
		t.Errorf("a constant term gives the error %v", err)
	}
	if _, err := solvers.New(f, first.set, n, solvers.Settings{}); err == nil {
		t.Error("a new solver takes a constant term")
	}
	if fault = 0; !slices.Equal(solveFromZero(t, s, n), want) {
		t.Error("a refused update has changed the solver")
	}

	current = second.m.(*sparse.CSR)
	copy(first.q, second.q)
	x := make([]float64, n)
	allocs := testing.AllocsPerRun(1, func() {
		mustUpdate(t, s, solvers.Update{Product: true})
		clear(x)
		plain.Must(s.Solve(t.Context(), x))
	})
	if residual := plain.RelativeResidual(second.m, second.q, second.project, x); !(residual <= 1e-6) || allocs != 0 {
		t.Errorf("the new product gives a relative residual of %g and %v allocations", residual, allocs)
	}
}
