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
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
	"github.com/varineq/varineq/sparse"
)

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

func TestUpdatedGramEqualsAFreshOne(t *testing.T) {
	for name, store := range storages {
		rng := seeded(5)
		m := newModel(rng, store)
		m.B, m.Weights = store(gaussian(rng, 50, modelSize)), uniform(rng, 50, 0, 2)
		f, set, settings := m.parts()
		s := newSolver(t, f, set, modelSize, settings)
		first := solveFromZero(t, s, modelSize)
		for step := range 6 {
			all := randomValues(rng, store)
			all.B, all.Weights = store(gaussian(rng, 50, modelSize)), uniform(rng, 50, 0, 2)
			mustUpdate(t, s, m.change(rng, all))
			wantNear(t, fmt.Sprint(name, " at step ", step), solveFromZero(t, s, modelSize), solveFromZero(t, m.solver(t), modelSize), 1e-6)
		}
		if !slices.Equal(solveFromZero(t, newSolver(t, f, set, modelSize, settings), modelSize), first) {
			t.Errorf("%s: the updates have changed the operator", name)
		}
	}
}

func TestUpdateAndSolveAllocateNothing(t *testing.T) {
	for name, store := range storages {
		for variant := range 4 {
			rng, ranged, gram := seeded(6), variant%2 == 1, variant/2 == 1
			values := func() solvers.Update {
				u := randomValues(rng, store)
				if gram {
					u.B, u.Weights = store(gaussian(rng, 50, modelSize)), uniform(rng, 50, 0, 2)
				}
				if u.ConstraintLower, u.ConstraintUpper = nil, uniform(rng, modelConstraints, 0.1, 1); ranged {
					u.ConstraintLower = uniform(rng, modelConstraints, -1, -0.1)
				}
				return u
			}
			s := (&model{values(), looptest.Normal(rng, modelSize)}).solver(t)
			updates, x := []solvers.Update{values(), values(), values(), values()}, make([]float64, modelSize)
			allocs := testing.AllocsPerRun(len(updates)-1, func() {
				mustUpdate(t, s, updates[0])
				updates = updates[1:]
				if plain.Must(s.Solve(t.Context(), x)).Status != solvers.Converged {
					t.Errorf("%s: the solve has failed", name)
				}
			})
			if allocs != 0 {
				t.Errorf("%s, ranged %v, Gram %v: an update and a solve allocate %v times", name, ranged, gram, allocs)
			}
		}
	}
}

func TestUpdateKeepsTheSetUpUnlessValuesChange(t *testing.T) {
	p := obstacle(20, 2, 1)
	n := len(p.q)
	s := newSolver(t, plain.Must(kernel.NewAffine(p.m, p.q)), p.set, n, solvers.Settings{FirstOrder: true})
	count := func(u solvers.Update) int {
		mustUpdate(t, s, u)
		return plain.Must(s.Solve(t.Context(), make([]float64, n))).NF
	}
	first, again := count(solvers.Update{}), count(solvers.Update{})
	if bounds, values := count(solvers.Update{Lower: make([]float64, n)}), count(solvers.Update{M: p.m}); again >= first || bounds != again || values != first {
		t.Errorf("the solves take %d and %d products, %d after the same bounds and %d after the same M", first, again, bounds, values)
	}
	// Neither the step nor the scaling of the old matrix would do for this one.
	other := obstacle(20, 0, 1e9)
	copy(p.q, other.q)
	mustUpdate(t, s, solvers.Update{M: other.m})
	if residual := plain.RelativeResidual(other.m, other.q, other.project, solveFromZero(t, s, n)); !(residual <= 1e-6) {
		t.Errorf("the relative residual for the new matrix is %g", residual)
	}
}

func TestUpdateOfZerosWidensTheTimeBlocking(t *testing.T) {
	const n, far = 1 << 18, 40_000
	values := func(coupling float64) *sparse.CSR {
		start, col, val := []int64{0}, []int32{}, []float64{}
		for i := range n {
			if i >= far {
				col, val = append(col, int32(i-far)), append(val, coupling)
			}
			col, val = append(col, int32(i)), append(val, 2)
			if i+far < n {
				col, val = append(col, int32(i+far)), append(val, -coupling)
			}
			start = append(start, int64(len(val)))
		}
		return plain.Must(sparse.NewCSR(n, n, start, col, val))
	}
	f := plain.Must(kernel.NewAffine(values(0), looptest.Normal(seeded(1), n)))
	var got [2][]float64
	for k := range got {
		s := newSolver(t, f, kernel.Orthant(), n, solvers.Settings{Method: solvers.PRG, Step: 0.1, MaxIter: 20, Workers: 1, NoTimeBlocking: k == 0})
		mustUpdate(t, s, solvers.Update{M: values(1)})
		got[k] = make([]float64, n)
		plain.Must(s.Solve(t.Context(), got[k]))
	}
	if !slices.Equal(got[0], got[1]) {
		t.Error("time blocking still goes by the old band")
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
