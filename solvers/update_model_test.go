package solvers_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
	"github.com/varineq/varineq/sparse"
)

// The model's set is an orthant, a box, and then cones of size 3.
const (
	modelOrthant, modelBoxes, modelCones = 12, 24, 4
	modelSize                            = modelBoxes + 3*modelCones
	modelConstraints                     = 6
)

// storages turn a matrix into each form that an update takes. The sparse one
// stores a band, with its zeros.
var storages = map[string]func(*mat.Dense) mat.Matrix{
	"dense":      func(m *mat.Dense) mat.Matrix { return m },
	"transposed": func(m *mat.Dense) mat.Matrix { return mat.DenseCopyOf(m.T()).T() },
	"sparse":     func(m *mat.Dense) mat.Matrix { return band(m, 3) },
}

// band returns the entries of m within a distance of the line between its corners.
func band(m mat.Matrix, width int) *sparse.CSR {
	rows, cols := m.Dims()
	var (
		row, col []int32
		val      []float64
	)
	for i := range rows {
		for j := max(i*cols/rows-width, 0); j < min(i*cols/rows+width+1, cols); j++ {
			row, col, val = append(row, int32(i)), append(col, int32(j)), append(val, m.At(i, j))
		}
	}
	return plain.Must(sparse.FromTriplets(rows, cols, row, col, val))
}

// dominant returns a matrix of which any band is strongly monotone.
func dominant(rng *rand.Rand, n int) *mat.Dense {
	m := gaussian(rng, n, n)
	m.Scale(0.1, m)
	for i := range n {
		m.Set(i, i, 2+3*rng.Float64())
	}
	return m
}

func uniform(rng *rand.Rand, n int, lo, hi float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = lo + (hi-lo)*rng.Float64()
	}
	return v
}

// randomValues returns values for every part of the model. Zero is always feasible.
func randomValues(rng *rand.Rand, store func(*mat.Dense) mat.Matrix) solvers.Update {
	inf := math.Inf(1)
	u := solvers.Update{
		Lower: slices.Concat(uniform(rng, modelBoxes, -1, 0), slices.Repeat([]float64{-inf}, 3*modelCones)),
		Upper: slices.Concat(uniform(rng, modelBoxes, 0.1, 1), slices.Repeat([]float64{1e30}, 3*modelCones)),
		Mu:    uniform(rng, modelCones, 0.1, 2),

		ConstraintLower: uniform(rng, modelConstraints, -0.3, -0.1), ConstraintUpper: uniform(rng, modelConstraints, 0.1, 0.3),
		A: store(gaussian(rng, modelConstraints, modelSize)),
		M: store(dominant(rng, modelSize)),
	}
	for i := range modelConstraints {
		switch rng.IntN(5) {
		case 0:
			u.ConstraintLower[i] = -inf
		case 1:
			u.ConstraintUpper[i] = inf
		case 2:
			u.ConstraintLower[i], u.ConstraintUpper[i] = -1e20, inf
		case 3:
			u.ConstraintLower[i], u.ConstraintUpper[i] = 0, 0
		}
	}
	return u
}

// model is a problem with every part that can be updated.
type model struct {
	solvers.Update
	q []float64
}

func newModel(rng *rand.Rand, store func(*mat.Dense) mat.Matrix) *model {
	m := &model{randomValues(rng, store), looptest.Normal(rng, modelSize)}
	for i := range modelOrthant {
		m.Lower[i], m.Upper[i] = 0, math.Inf(1)
	}
	return m
}

// parts returns the model's operator, set and settings.
func (m *model) parts() (*kernel.Affine, kernel.Set, solvers.Settings) {
	first := plain.Must(kernel.NewBox(m.Lower[:modelOrthant], m.Upper[:modelOrthant]))
	if m.Lower[0] == 0 && math.IsInf(m.Upper[0], 1) {
		first = kernel.Orthant()
	}
	set := plain.Must(kernel.NewProduct(
		[]kernel.Set{first, plain.Must(kernel.NewBox(m.Lower[modelOrthant:modelBoxes], m.Upper[modelOrthant:modelBoxes])), plain.Must(kernel.NewCones(m.Mu, 3))},
		[]int{modelOrthant, modelBoxes - modelOrthant, 3 * modelCones}))
	f := plain.Must(kernel.NewAffine(m.M, m.q))
	if m.B != nil {
		f = plain.Must(kernel.NewGram(m.M, m.B, m.Weights, m.q))
	}
	return f, set, solvers.Settings{Tol: 1e-9, Constraints: &kernel.Constraints{A: m.A, Lower: m.ConstraintLower, Upper: m.ConstraintUpper}}
}

func (m *model) solver(t *testing.T) *solvers.Solver {
	f, set, settings := m.parts()
	return newSolver(t, f, set, modelSize, settings)
}

func newSolver(t *testing.T, f kernel.Operator, set kernel.Set, n int, settings solvers.Settings) *solvers.Solver {
	s := plain.Must(solvers.New(f, set, n, settings))
	t.Cleanup(s.Close)
	return s
}

// change gives the model some of the values, and returns those.
func (m *model) change(rng *rand.Rand, all solvers.Update) (some solvers.Update) {
	chosen := func() bool { return rng.IntN(2) == 0 }
	if chosen() {
		some.Lower, m.Lower = all.Lower, all.Lower
	}
	if chosen() {
		some.Upper, m.Upper = all.Upper, all.Upper
	}
	if chosen() {
		some.Mu, m.Mu = all.Mu, all.Mu
	}
	if chosen() {
		some.ConstraintLower, m.ConstraintLower = all.ConstraintLower, all.ConstraintLower
	}
	if chosen() {
		some.ConstraintUpper, m.ConstraintUpper = all.ConstraintUpper, all.ConstraintUpper
	}
	if chosen() {
		some.A, m.A = all.A, all.A
	}
	if chosen() {
		some.M, m.M = all.M, all.M
	}
	if chosen() {
		some.B, m.B = all.B, orElse(all.B, m.B)
	}
	if chosen() && all.Weights != nil {
		some.Weights, m.Weights = all.Weights, all.Weights
	}
	return some
}

func orElse(m, otherwise mat.Matrix) mat.Matrix {
	if m == nil {
		return otherwise
	}
	return m
}

func solveFromZero(t *testing.T, s *solvers.Solver, n int) []float64 {
	t.Helper()
	x := make([]float64, n)
	wantStatus(t, plain.Must(s.Solve(t.Context(), x)), solvers.Converged)
	return x
}

func mustUpdate(t *testing.T, s *solvers.Solver, u solvers.Update) {
	if err := s.Update(u); err != nil {
		t.Helper()
		t.Fatal(err)
	}
}

func wantNear(t *testing.T, what string, got, want []float64, tol float64) {
	t.Helper()
	if distance := floats.Distance(got, want, 2); !(distance <= tol*floats.Norm(want, 2)) {
		t.Errorf("%s: x is off by %g of %g", what, distance, floats.Norm(want, 2))
	}
}
