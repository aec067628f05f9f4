package kernel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
)

func TestEveryOperatorEvaluatesWholeByRowsAndOnAPool(t *testing.T) {
	const rows, n = 70, 23
	rng := rand.New(rand.NewPCG(1, 2))
	m, b := mat.NewDense(n, n, looptest.Normal(rng, n*n)), mat.NewDense(rows, n, looptest.Normal(rng, rows*n))
	w, q, x := slices.Repeat([]float64{0.1, 0}, rows/2), looptest.Normal(rng, n), looptest.Normal(rng, n)
	var formed mat.Dense
	formed.Product(b.T(), mat.NewDiagDense(rows, w), b)
	formed.Add(&formed, m)
	product := plain.Must(kernel.NewAffine(&formed, nil))
	pool := kernel.NewPool(2)
	defer pool.Close()
	for name, f := range map[string]*kernel.Affine{
		"stored":  plain.Must(kernel.NewAffine(&formed, nil)),
		"gram":    plain.Must(kernel.NewGram(m, b, w, nil)),
		"by rows": plain.Must(kernel.NewMatrixFree(kernel.MatrixFree{N: n, Product: product}, nil)),
		"whole":   plain.Must(kernel.NewMatrixFree(kernel.MatrixFree{N: n, Product: kernel.Func(product.Eval)}, nil)),
	} {
		shared := plain.Must(pool.Evaluator(f, n))
		if err := f.SetQ(q); err != nil {
			t.Fatal(err)
		}
		want, _ := plain.Affine(&formed, q)
		whole, part, pooled := make([]float64, n), make([]float64, 9), make([]float64, n)
		f.EvalRows(part, x, 5)
		f.Eval(whole, x)
		shared.Eval(pooled, x)
		if !looptest.Close(whole, want(x)) || !looptest.Close(part, want(x)[5:14]) || !looptest.Close(pooled, want(x)) {
			t.Errorf("%s: a value of F is wrong", name)
		}
	}
}

func TestBadImplicitOperatorsAreNamed(t *testing.T) {
	b, nan := mat.NewDense(3, 2, []float64{1, 2, 3, 4, 5, 6}), math.NaN()
	identity := kernel.Func(func(dst, x []float64) { copy(dst, x) })
	errorOf := func(_ *kernel.Affine, err error) error { return err }
	for want, err := range map[string]error{
		"B: the matrix is nil":               errorOf(kernel.NewGram(nil, nil, nil, nil)),
		"M is 3×2 but B has 2 columns":       errorOf(kernel.NewGram(b, b, nil, nil)),
		"B has 3 rows but there are 1":       errorOf(kernel.NewGram(nil, b, []float64{1}, nil)),
		"weight 1 is -1":                     errorOf(kernel.NewGram(nil, b, []float64{1, -1, 1}, nil)),
		"weight 2 is NaN":                    errorOf(kernel.NewGram(nil, b, []float64{1, 1, nan}, nil)),
		"B[0, 1] is NaN":                     errorOf(kernel.NewGram(nil, mat.NewDense(1, 2, []float64{1, nan}), nil, nil)),
		"squares in column 0 of B add up to": errorOf(kernel.NewGram(nil, mat.NewDense(1, 1, []float64{1e200}), nil, nil)),
		"q has 1 entries":                    errorOf(kernel.NewGram(nil, b, nil, []float64{1})),
		"there are 0 unknowns":               errorOf(kernel.NewMatrixFree(kernel.MatrixFree{Product: identity}, nil)),
		"the product is nil":                 errorOf(kernel.NewMatrixFree(kernel.MatrixFree{N: 2, Product: kernel.Func(nil)}, nil)),
		"the diagonal has 1 entries":         errorOf(kernel.NewMatrixFree(kernel.MatrixFree{N: 2, Product: identity, Diagonal: []float64{1}}, nil)),
		"diagonal[1] is NaN":                 errorOf(kernel.NewMatrixFree(kernel.MatrixFree{N: 2, Product: identity, Diagonal: []float64{1, nan}}, nil)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
}
