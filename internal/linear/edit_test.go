package linear

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/sparse"
)

func mustEdit(t *testing.T, e *Editor, c Changes) {
	t.Helper()
	defer e.Release()
	if err := e.Stage(c); err != nil {
		t.Fatal(err)
	}
	e.Commit()
}

func TestAnEditorTakesValuesInAnyStorageAndLeavesTheOrigin(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	first, second := randomParts(rng, 11, 19), randomParts(rng, 11, 19)
	for oldName, old := range storages {
		for newName, store := range storages {
			name := oldName + " to " + newName
			m, a := plain.Must(Adopt(old(first.m))), plain.Must(Adopt(old(first.a)))
			for _, c := range []struct {
				origin        Matrix
				changes       Changes
				before, after *mat.Dense
			}{
				{m, Changes{M: store(second.m)}, mat.DenseCopyOf(first.m), second.m},
				{plain.Must(NewSaddle(m, a)), Changes{M: store(second.m), Payoff: store(second.a)}, first.saddle(), second.saddle()},
				{plain.Must(NewGram(m, a, first.w)), Changes{M: store(second.m), B: store(second.a), Weights: second.w}, first.gram(), second.gram()},
			} {
				fork := plain.Must(NewAffine(c.origin, nil)).Fork()
				mustEdit(t, NewEditor(fork, new(Team)), c.changes)
				wantMatrix(t, name, fork.Matrix(), c.after)
				wantMatrix(t, name+", the origin", c.origin, c.before)
			}
		}
	}
}

func TestADenseMatrixTakesAnyPattern(t *testing.T) {
	fork := plain.Must(NewAffine(plain.Must(Adopt(mat.NewSymDense(2, []float64{2, 1, 1, 2}))), nil)).Fork()
	e := NewEditor(fork, new(Team))
	for _, m := range []mat.Matrix{
		mat.NewDense(2, 2, []float64{1, 2, 3, 4}),
		plain.Must(sparse.FromTriplets(2, 2, []int32{1}, []int32{0}, []float64{7})),
		mat.NewSymDense(2, []float64{5, 6, math.NaN(), 8}),
		mat.NewDiagDense(2, []float64{1, 9}),
	} {
		mustEdit(t, e, Changes{M: m})
		wantMatrix(t, "dense", fork.Matrix(), m)
	}
}

func TestConstraintsRestateEachKindOfRow(t *testing.T) {
	inf, a := math.Inf(1), plain.Must(Adopt(mat.NewDense(2, 1, []float64{1, 2})))
	c := plain.Must(NewConstraints(a, []float64{-1, -inf}, []float64{1, 5}))
	plain.Must(c.Join(nil))
	for _, step := range []struct {
		lower, upper, b, minY, maxY, unfolded []float64
	}{
		{nil, nil, []float64{1, 5, -1}, []float64{0, 0, -inf}, []float64{inf, inf, 0}, []float64{0, 4, -3}},
		{[]float64{2, 3}, []float64{2, 1e20}, []float64{2, 3, 0}, []float64{-inf, -inf, 0}, []float64{inf, 0, 0}, []float64{-3, 4, 0}},
		{[]float64{-inf, -inf}, nil, []float64{2, 0, 0}, []float64{0, 0, 0}, []float64{inf, 0, 0}, []float64{-3, 4, 0}},
	} {
		y := []float64{9, 9, 9}
		c.Commit(nil, step.lower, step.upper)
		c.Unfold(y, []float64{-3, 4})
		if c.IsOutgrown() || !slices.Equal(slices.Concat(c.B, c.MinY, c.MaxY, y), slices.Concat(step.b, step.minY, step.maxY, step.unfolded)) {
			t.Errorf("the bounds %v and %v give b = %v, y from %v to %v, and the start %v", step.lower, step.upper, c.B, c.MinY, c.MaxY, y)
		}
	}
	if c.Commit(nil, []float64{-inf, 0}, []float64{2, 1}); !c.IsOutgrown() || c.Grow() != nil || !slices.Equal(c.ranged, []int{0, 1}) {
		t.Errorf("after a second row has got two bounds, the rows %v stand twice", c.ranged)
	}
}
