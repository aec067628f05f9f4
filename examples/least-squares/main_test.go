package main

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
)

func Example() {
	main()
	// Output:
	// 150 of 300 unknowns are positive
	// ‖Bx − c‖ is 248.2, and ‖c‖ is 345.5
}

func TestTheAnswerIsExactAtTheCostOfTheFormedMatrix(t *testing.T) {
	b, c, scales, err := randomProblem()
	if err != nil {
		t.Fatal(err)
	}
	q, formed := constantTerm(b, c), mat.NewDense(cols, cols, nil)
	b.DoRows(0, rows, func(_ int, col []int32, val []float64) {
		for k, i := range col {
			for l, j := range col {
				formed.RawRowView(int(i))[j] += val[k] * val[l]
			}
		}
	})
	solve := func(f *kernel.Affine) ([]float64, int) {
		x, values, err := minimize(f)
		if err != nil {
			t.Fatal(err)
		}
		return x, values
	}
	x, values := solve(plain.Must(kernel.NewGram(nil, b, nil, q)))
	_, formedValues := solve(plain.Must(kernel.NewAffine(formed, q)))
	if t.Logf("%d values of F, and %d with the formed matrix", values, formedValues); 2*values > 3*formedValues+120 {
		t.Error("that is more than 1.5 times as many, plus 60")
	}
	for j, exact := range plain.BoxQP(formed, q, make([]float64, cols), slices.Repeat([]float64{math.Inf(1)}, cols)) {
		if !(scales[j]*math.Abs(x[j]-exact) <= 1e-5) {
			t.Errorf("x[%d] is %v, want %v", j, x[j], exact)
		}
	}
}
