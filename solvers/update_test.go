package solvers_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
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
	t.Helper()
	if err := s.Update(u); err != nil {
		t.Fatal(err)
	}
}

func wantNear(t *testing.T, what string, got, want []float64, tol float64) {
	t.Helper()
	if distance := floats.Distance(got, want, 2); !(distance <= tol*floats.Norm(want, 2)) {
		t.Errorf("%s: x is off by %g of %g", what, distance, floats.Norm(want, 2))
	}
}

func TestUpdatedSolverEqualsAFreshOne(t *testing.T) {
	for name, store := range storages {
		rng := seeded(1)
		m := newModel(rng, store)
		s := m.solver(t)
		for step := range 12 {
			mustUpdate(t, s, m.change(rng, randomValues(rng, store)))
			wantNear(t, fmt.Sprint(name, " at step ", step), solveFromZero(t, s, modelSize), solveFromZero(t, m.solver(t), modelSize), 1e-6)
		}
	}
}

func TestUpdateLeavesWhatIsShared(t *testing.T) {
	for name, store := range storages {
		rng := seeded(2)
		f, set, settings := newModel(rng, store).parts()
		updated, other := newSolver(t, f, set, modelSize, settings), newSolver(t, f, set, modelSize, settings)
		want := solveFromZero(t, other, modelSize)
		u := randomValues(rng, store)
		mustUpdate(t, updated, u)
		changed := solveFromZero(t, updated, modelSize)
		if !slices.Equal(solveFromZero(t, other, modelSize), want) || !slices.Equal(solveFromZero(t, newSolver(t, f, set, modelSize, settings), modelSize), want) {
			t.Errorf("%s: an update of one solver has changed another", name)
		}
		clear(u.Upper)
		clear(u.Mu)
		if m, ok := u.M.(*mat.Dense); ok {
			m.Zero()
		}
		if slices.Equal(changed, want) || !slices.Equal(solveFromZero(t, updated, modelSize), changed) {
			t.Errorf("%s: the solver does not hold a copy of the update", name)
		}
	}
}

func TestRefusedUpdateChangesNothing(t *testing.T) {
	rng, nan := seeded(3), math.NaN()
	s := newModel(rng, storages["sparse"]).solver(t)
	want := solveFromZero(t, s, modelSize)
	moved := func(m mat.Matrix) mat.Matrix {
		start, col, val := m.(*sparse.CSR).Raw()
		col[start[1]-1]++
		rows, cols := m.Dims()
		return plain.Must(sparse.NewCSR(rows, cols, start, col, val))
	}
	spoil := func(m mat.Matrix, v float64) {
		_, _, val := m.(*sparse.CSR).Raw()
		val[1] = v
	}
	for _, c := range []struct {
		message string
		spoil   func(u *solvers.Update)
	}{
		{"pattern of M has changed: it has", func(u *solvers.Update) { u.M = band(u.M, 2) }},
		{"pattern of M has changed: it has", func(u *solvers.Update) { u.M = dominant(rng, modelSize) }},
		{"pattern of M has changed: its", func(u *solvers.Update) { u.M = moved(u.M) }},
		{"pattern of A has changed", func(u *solvers.Update) { u.A = moved(u.A) }},
		{"M must stay 36×36, but is 5×5", func(u *solvers.Update) { u.M = dominant(rng, 5) }},
		{"M: the matrix is nil", func(u *solvers.Update) { u.M = (*mat.Dense)(nil) }},
		{"M[0, 1] is NaN", func(u *solvers.Update) { spoil(u.M, nan) }},
		{"A[0, 1] is +Inf", func(u *solvers.Update) { spoil(u.A, math.Inf(1)) }},
		{"scale the problem down", func(u *solvers.Update) { spoil(u.M, 1e305) }},
		{"entry 20 of the box: the set is empty", func(u *solvers.Update) { u.Lower[20] = 2 }},
		{"entry 3 of the box: the set is empty", func(u *solvers.Update) { u.Lower, u.Upper[3] = nil, -1 }},
		{"entry 3 of the box: a bound is NaN", func(u *solvers.Update) { u.Upper[3] = nan }},
		{"unknown 30 lies in a part of the set that is no box", func(u *solvers.Update) { u.Upper[30] = 1 }},
		{"2 lower bounds for 36 unknowns", func(u *solvers.Update) { u.Lower = u.Lower[:2] }},
		{"cone 2: mu is NaN", func(u *solvers.Update) { u.Mu[2] = nan }},
		{"1 values of mu but the set has 4 cones", func(u *solvers.Update) { u.Mu = u.Mu[:1] }},
		{"constraint 1 is empty", func(u *solvers.Update) { u.ConstraintLower[1], u.ConstraintUpper[1] = 2, 1 }},
		{"a bound of constraint 4 is NaN", func(u *solvers.Update) { u.ConstraintUpper[4] = nan }},
		{"A has 6 rows but there are 0 upper bounds", func(u *solvers.Update) { u.ConstraintUpper = []float64{} }},
		{"no payoff", func(u *solvers.Update) { u.Payoff = u.A }},
		{"no Gram factor", func(u *solvers.Update) { u.Weights = u.Mu }},
		{"not matrix-free", func(u *solvers.Update) { u.Product = true }},
	} {
		u := randomValues(rng, storages["sparse"])
		c.spoil(&u)
		if err := s.Update(u); err == nil || !strings.Contains(err.Error(), c.message) {
			t.Errorf("got the error %v, want %q", err, c.message)
		}
		// An update of nothing must not pick up what the refused one has staged.
		if mustUpdate(t, s, solvers.Update{}); !slices.Equal(solveFromZero(t, s, modelSize), want) {
			t.Fatalf("the refusal %q has changed the solver", c.message)
		}
	}
}

func TestUpdateOfAGame(t *testing.T) {
	const rows, cols = 7, 9
	simplex := plain.Must(kernel.NewSimplex(1))
	set := plain.Must(kernel.NewProduct([]kernel.Set{simplex, simplex}, []int{cols, rows}))
	for name, store := range storages {
		rng := seeded(4)
		s := newSolver(t, plain.Must(kernel.NewSaddle(nil, store(gaussian(rng, rows, cols)), nil)), set, rows+cols, solvers.Settings{Tol: 1e-9})
		for range 3 {
			payoff := store(gaussian(rng, rows, cols))
			mustUpdate(t, s, solvers.Update{Payoff: payoff})
			z := solveFromZero(t, s, rows+cols)
			var gains, losses mat.VecDense
			gains.MulVec(payoff, mat.NewVecDense(cols, z[:cols]))
			losses.MulVec(payoff.T(), mat.NewVecDense(rows, z[cols:]))
			if gap := mat.Max(&gains) - mat.Min(&losses); !(gap <= 1e-7) {
				t.Errorf("%s: the duality gap is %g", name, gap)
			}
		}
	}
}

func TestUpdateOfAFunction(t *testing.T) {
	// The nearest point to (3, 3) with x ≤ upper and aᵀx ≤ b.
	f := kernel.Func(func(dst, x []float64) { dst[0], dst[1] = x[0]-3, x[1]-3 })
	s := newSolver(t, f, kernel.Free(), 2, solvers.Settings{
		Tol: 1e-9, Constraints: &kernel.Constraints{A: mat.NewDense(1, 2, []float64{1, 1}), Upper: []float64{2}},
	})
	wantNear(t, "as made", solveFromZero(t, s, 2), []float64{1, 1}, 1e-7)
	mustUpdate(t, s, solvers.Update{Upper: []float64{0.5, 9}, A: mat.NewDense(1, 2, []float64{2, 1}), ConstraintUpper: []float64{3}})
	wantNear(t, "updated", solveFromZero(t, s, 2), []float64{0.5, 2}, 1e-7)
	mustUpdate(t, s, solvers.Update{ConstraintLower: []float64{6}, ConstraintUpper: []float64{7}})
	wantNear(t, "with two bounds", solveFromZero(t, s, 2), []float64{0.5, 5}, 1e-7)
	if err := s.Update(solvers.Update{M: dominant(seeded(1), 2)}); err == nil {
		t.Error("a function took a matrix")
	}
	if s.Close(); s.Update(solvers.Update{}) == nil {
		t.Error("a closed solver took an update")
	}
}
