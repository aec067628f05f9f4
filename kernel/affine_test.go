package kernel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/sparse"
)

func everyMatrix(n int) map[string]mat.Matrix {
	rng := rand.New(rand.NewPCG(3, 4))
	values := func(count int) []float64 { return looptest.Normal(rng, count) }
	row, col := make([]int32, 5*n), make([]int32, 5*n)
	for k := range row {
		row[k], col[k] = rng.Int32N(int32(n)), rng.Int32N(int32(n))
	}
	csr, dense := plain.Must(sparse.FromTriplets(n, n, row, col, values(5*n))), mat.NewDense(n, n, values(n*n))
	return map[string]mat.Matrix{
		"dense": dense, "transposed": dense.T(), "symmetric": mat.NewSymDense(n, values(n*n)),
		"slice":    mat.NewDense(n+2, n+3, values((n+2)*(n+3))).Slice(1, n+1, 2, n+2),
		"diagonal": mat.NewDiagDense(n, values(n)), "triangle": mat.NewTriDense(n, mat.Lower, values(n*n)),
		"band": mat.NewBandDense(n, n, min(n-1, 1), 0, values(n*min(n, 2))),
		"csr":  csr, "csr transposed": csr.T(), "packed transposed": sparse.Pack(csr).T(), "as is": sparse.AsIs(csr),
	}
}

// checkAffine compares every way to multiply by the matrix of f with gonum's.
func checkAffine(t *testing.T, name string, pool *kernel.Pool, f *kernel.Affine, m mat.Matrix) {
	n := f.Dim()
	x, got := looptest.Normal(rand.New(rand.NewPCG(5, 6)), n), make([]float64, n)
	want, _ := plain.Affine(m, f.Q())
	for _, operator := range []kernel.Operator{f, plain.Must(pool.Evaluator(f, n))} {
		clear(got)
		if allocs := testing.AllocsPerRun(2, func() { operator.Eval(got, x) }); allocs != 0 || !looptest.Close(got, want(x)) {
			t.Errorf("%s, n = %d: Mx + q is wrong, or allocates %v times", name, n, allocs)
		}
	}
	stored, copied := (*linear.Affine)(f).Matrix(), mat.NewDense(n, n, nil)
	wantTrans, _ := plain.Affine(m.T(), make([]float64, n))
	clear(got)
	stored.AddMulTrans(new(linear.Team), got, x)
	for _, cut := range [][2]int{{0, n / 3}, {n / 3, n}} {
		stored.DoRows(cut[0], cut[1], func(i int, col []int32, val []float64) {
			for k, j := range col {
				copied.Set(i, int(j), val[k])
			}
		})
	}
	if !looptest.Close(got, wantTrans(x)) || !mat.Equal(copied, m) {
		t.Errorf("%s, n = %d: Mᵀx or the rows are wrong", name, n)
	}
}

func TestEveryMatrixMultipliesLikeGonum(t *testing.T) {
	pool := kernel.NewPool(3)
	defer pool.Close()
	for _, n := range []int{1, 5, 403} {
		q := slices.Repeat([]float64{0.5}, 2*n)
		matrices := everyMatrix(n)
		for name, m := range matrices {
			checkAffine(t, name, pool, plain.Must(kernel.NewAffine(m, q[:n])), m)

			whole := mat.NewDense(2*n, 2*n, nil)
			whole.Slice(0, n, 0, n).(*mat.Dense).Copy(matrices["csr"])
			whole.Slice(0, n, n, 2*n).(*mat.Dense).Copy(m.T())
			whole.Slice(n, 2*n, 0, n).(*mat.Dense).Scale(-1, m)
			checkAffine(t, "saddle of "+name, pool, plain.Must(kernel.NewSaddle(matrices["csr"], m, q)), whole)
		}
	}
}

func TestMultiplierSharesARectangularMatrix(t *testing.T) {
	pool := kernel.NewPool(2)
	defer pool.Close()
	a, got := mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6}), make([]float64, 2)
	multiplier := plain.Must(pool.Multiplier(a))
	a.Set(0, 0, 10)
	if multiplier.MulVec(got, []float64{1, 1, 2}); !slices.Equal(got, []float64{18, 21}) {
		t.Errorf("got %v, want [18 21]", got)
	}
}

func errOf(_ any, err error) error { return err }

func TestBadOperatorsAreNamed(t *testing.T) {
	square, nan := mat.NewDense(2, 2, nil), math.NaN()
	for want, err := range map[string]error{
		"matrix is nil":     errOf(kernel.NewAffine(nil, nil)),
		"is nil":            errOf(kernel.NewAffine((*mat.Dense)(nil), nil)),
		"2×3, not square":   errOf(kernel.NewAffine(mat.NewDense(2, 3, nil), nil)),
		"M is empty":        errOf(kernel.NewAffine(&mat.Dense{}, nil)),
		"q has 1 entries":   errOf(kernel.NewAffine(square, []float64{1})),
		"q[1] is NaN":       errOf(kernel.NewAffine(square, []float64{1, nan})),
		"M[1, 0] is +Inf":   errOf(kernel.NewAffine(mat.NewDense(2, 2, []float64{1, 2, math.Inf(1), 4}), nil)),
		"A[0, 1] is NaN":    errOf(kernel.NewSaddle(nil, mat.NewDense(1, 2, []float64{1, nan}), nil)),
		"but A has 3 colum": errOf(kernel.NewSaddle(square, mat.NewDense(1, 3, nil), nil)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// BenchmarkDense compares the product at m = 8000 with gonum's.
func BenchmarkDense(b *testing.B) {
	const m = 8000
	rng := rand.New(rand.NewPCG(1, 2))
	a, x, dst := mat.NewDense(m, m, looptest.Normal(rng, m*m)), looptest.Normal(rng, m), make([]float64, m)
	b.Run("gonum", func(b *testing.B) {
		for out, in := mat.NewVecDense(m, dst), mat.NewVecDense(m, x); b.Loop(); {
			out.MulVec(a, in)
		}
	})
	b.Run("varineq", func(b *testing.B) {
		pool := kernel.NewPool(2)
		defer pool.Close()
		for multiplier := plain.Must(pool.Multiplier(a)); b.Loop(); {
			multiplier.MulVec(dst, x)
		}
	})
}
