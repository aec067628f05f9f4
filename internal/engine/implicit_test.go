package engine

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
)

// disguises returns engines for m as it is stored, and by its products with and
// without the transpose.
func disguises(t *testing.T, m mat.Matrix) map[string]*Engine {
	n, _ := m.Dims()
	functionOf := func(m mat.Matrix) linear.Function {
		return linear.Function{Whole: plain.Must(linear.NewAffine(plain.Must(linear.Adopt(m)), nil)).Eval}
	}
	engines := map[string]*Engine{}
	for name, m := range map[string]linear.Matrix{
		"stored":    plain.Must(linear.Adopt(m)),
		"product":   plain.Must(linear.NewMatrixFree(linear.Products{N: n, Product: functionOf(m)})),
		"transpose": plain.Must(linear.NewMatrixFree(linear.Products{N: n, Product: functionOf(m), Transpose: functionOf(m.T())})),
	} {
		engines[name] = newEngine(t, plain.Must(linear.NewAffine(m, nil)), orthant, 1, Config{})
	}
	return engines
}

// mixture returns S + K, for a positive definite S and a skew K whose Frobenius
// norm is skewness times as large.
func mixture(n int, skewness float64) *mat.Dense {
	b := mat.NewDense(n, n, looptest.Normal(rand.New(rand.NewPCG(1, 1)), n*n))
	var s, k mat.Dense
	s.Mul(b, b.T())
	k.Sub(b, b.T())
	k.Scale(skewness*mat.Norm(&s, 2)/mat.Norm(&k, 2), &k)
	s.Add(&s, &k)
	return &s
}

func TestNormAndSkewnessAreEstimatedWithOrWithoutEntries(t *testing.T) {
	for _, skewness := range []float64{0, 0.5, 30} {
		m := mixture(150, skewness)
		var svd mat.SVD
		svd.Factorize(m, mat.SVDNone)
		for name, e := range disguises(t, m) {
			var estimate NormEstimate
			highest := map[bool]float64{true: 1.1001, false: 1.3}[e.hasTranspose() || skewness == 0]
			u, v, calls := e.NewVec(), e.NewVec(), 1
			for ; !estimate.Advance(e, Metric{}, u, v, func() bool { return true }); calls++ {
				e.Fill(u, math.NaN())
			}
			if ratio := estimate.Value() / svd.Values(nil)[0]; !(ratio >= 0.95 && ratio <= highest) || calls < 3 {
				t.Errorf("%s, skewness %v: %d calls give %v times the norm", name, skewness, calls, ratio)
			}
			if got := e.Skewness(Metric{}, u, v, e.NewVec()); !(got >= skewness/2 && got <= 2*skewness+1e-6) {
				t.Errorf("%s: the skewness is %v, want about %v", name, got, skewness)
			}
		}
	}
}

func TestSampledTermsAreNearTheTrueOnes(t *testing.T) {
	const n, penalised = 200, 77
	m := mat.NewDense(n, n, nil)
	chain(n).DoRows(0, n, func(i int, col []int32, val []float64) {
		for k, j := range col {
			m.Set(i, int(j), val[k])
		}
	})
	m.Set(penalised, penalised, 1e9)
	for name, e := range disguises(t, m) {
		own, others, x := e.NewVec(), e.NewVec(), e.NewVec()
		e.Fill(x, -3)
		e.Terms(own, others, x)
		stiff := 0
		for i := 1; i < n-1; i++ {
			if ratio := (own.data[i] + others.data[i]) / (3 * (2 + m.At(i, i))); !(ratio > 1e-3 && ratio <= 5.0/3) {
				t.Errorf("%s: row %d gets %v times its terms", name, i, ratio)
			}
			if own.data[i] > 100*others.data[i] {
				stiff++
			}
		}
		if own.data[penalised] < 1e8*others.data[penalised] || stiff > 3 {
			t.Errorf("%s: %d rows seem to be held by their diagonal, and the penalty's has the terms %g and %g", name, stiff, own.data[penalised], others.data[penalised])
		}
	}
}
