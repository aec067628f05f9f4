package engine

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/testkit/plain"
)

func TestWeightsOutliveSmallChangesOnly(t *testing.T) {
	const n = 30
	m := mixture(n, 0.1)
	m.Apply(func(i, j int, v float64) float64 { return math.Pow(10, float64(i%4+j%4)) * v }, m)
	f := plain.Must(linear.NewAffine(plain.Must(linear.Adopt(m)), nil))
	e := newEngine(t, f, orthant, 1, Config{})
	scaling, scratch := e.NewEquilibration(true), e.NewVec()
	// weightsAfter multiplies the unit of the first unknown by a factor.
	weightsAfter := func(factor float64) (weights []float64, sweeps int) {
		floats.Scale(factor, m.RawRowView(0))
		column := m.ColView(0).(*mat.VecDense)
		column.ScaleVec(factor, column)
		if err := f.Resurvey(); err != nil {
			t.Fatal(err)
		}
		scaling.Reset()
		for sweeps = 1; !scaling.Advance(scratch, func() bool { return true }); {
			sweeps++
		}
		return slices.Clone(e.Weights(scaling.Metric())), sweeps
	}
	first, _ := weightsAfter(1)
	if kept, sweeps := weightsAfter(1.1); sweeps != 1 || !floats.EqualApprox(kept, first, 1e-12) {
		t.Errorf("a small change takes %d sweeps, or alters the weights", sweeps)
	}
	// Small changes must not add up unnoticed.
	var last []float64
	for range 40 {
		last, _ = weightsAfter(1.1)
	}
	if ratio := last[0] / first[0] * math.Pow(1.1, 2*41); !(ratio > 0.3 && ratio < 3) {
		t.Errorf("the weight is %g times what the new unit asks for", ratio)
	}
}
