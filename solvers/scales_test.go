package solvers_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
	"github.com/varineq/varineq/sparse"
)

// smallProblem is solved by hand. A nil want means that it has no solution.
type smallProblem struct {
	m     mat.Matrix
	q     []float64
	set   kernel.Set
	rows  *kernel.Constraints
	start float64 // of all unknowns and multipliers
	want  []float64
	cause solvers.Cause
}

func diagonalOf(entries ...float64) mat.Matrix { return mat.NewDiagDense(len(entries), entries) }

// chain returns the tridiagonal matrix (−1, diagonal(i), −1).
func chain(n int, diagonal func(i int) float64) *mat.Tridiag {
	entries := make([]float64, n)
	for i := range entries {
		entries[i] = diagonal(i)
	}
	return mat.NewTridiag(n, slices.Repeat([]float64{-1}, n-1), entries, slices.Repeat([]float64{-1}, n-1))
}

func penalisedString() smallProblem {
	const n, penalty = 21, 1e10
	p := smallProblem{q: slices.Repeat([]float64{0.01}, n), set: kernel.Orthant()}
	p.m = chain(n, func(i int) float64 { return []float64{penalty, 2}[min(i%(n-1), 1)] })
	p.q[0], p.q[n-1] = -penalty, -penalty
	for i := range n {
		p.want = append(p.want, 1-0.005*float64(i*(n-1-i)))
	}
	return p
}

func stringWithAHugeInactiveLoad(load float64) smallProblem {
	const n = 300
	p := smallProblem{m: chain(n, func(int) float64 { return 2 }), q: slices.Repeat([]float64{-1e-3}, n), set: kernel.Orthant()}
	p.q[0] = load
	for i := range n {
		p.want = append(p.want, 0.5e-3*float64(i*(n-i)))
	}
	return p
}

// twoStrings are end to end. The first is short, and its F is in far larger units.
func twoStrings(units, link, start float64) smallProblem {
	const short, n = 3, 103
	m := mat.DenseCopyOf(chain(n, func(int) float64 { return 2 }))
	floats.Scale(units, m.RawMatrix().Data[:short*n])
	m.Set(short-1, short, -link)
	m.Set(short, short-1, -link)
	want := make([]float64, n)
	for i := range want {
		want[i] = 1 + math.Sin(float64(i)/40)
	}
	return smallProblem{m: m, q: floats.ScaleTo(make([]float64, n), -1, times(m, want)), set: kernel.Orthant(), start: start, want: want}
}

func problemsWithOneHugeScale() map[string]smallProblem {
	inf, orthant, simplex := math.Inf(1), kernel.Orthant(), plain.Must(kernel.NewSimplex(1))
	plants := func(scale float64) *kernel.Constraints {
		return &kernel.Constraints{A: mat.NewDense(3, 2, []float64{1, 0, 0, 2, 3, 2}), Upper: []float64{4 * scale, 12 * scale, 18 * scale}}
	}
	payoff := mat.NewDense(5, 5, []float64{0, 0, 0, -3, 1, 0, 0, 0, 2, -1, 0, 0, 0, 1e7, 5e6, 3, -2, -1e7, 0, 0, -1, 1, -5e6, 0, 0})
	beside := plain.Must(kernel.NewProduct([]kernel.Set{kernel.Free(), simplex}, []int{1, 3}))
	return map[string]smallProblem{
		"huge costs":       {m: diagonalOf(0, 0), q: []float64{-3e7, -5e7}, set: orthant, rows: plants(1), want: []float64{2, 6}},
		"huge right sides": {m: diagonalOf(0, 0), q: []float64{-3, -5}, set: orthant, rows: plants(1e6), want: []float64{2e6, 6e6}},
		"far start": {
			m: diagonalOf(0, 0), q: []float64{-3, -2}, set: orthant, start: 1e9, want: []float64{4, 0},
			rows: &kernel.Constraints{A: mat.NewDense(2, 2, []float64{1, 1, 1, 3}), Upper: []float64{4, 6}},
		},
		"tiny covariance": {
			m: diagonalOf(1e-8, 4e-8, 16e-8), q: make([]float64, 3), set: orthant, want: []float64{16. / 21, 4. / 21, 1. / 21},
			rows: &kernel.Constraints{A: mat.NewDense(1, 3, []float64{1, 1, 1}), Lower: []float64{1}, Upper: []float64{1}},
		},
		"costly strategy": {
			m: payoff, q: make([]float64, 5), want: []float64{3. / 7, 4. / 7, 0, 2. / 7, 5. / 7},
			set: plain.Must(kernel.NewProduct([]kernel.Set{simplex, simplex}, []int{3, 2})),
		},
		"penalty beside a simplex": {m: diagonalOf(1e16, 1, 1, 1), q: []float64{0, -1, 0, 0}, set: beside, want: []float64{0, 1, 0, 0}},
		"penalised ends":           penalisedString(),
		"parts in their own units": twoStrings(1e16, 0, 0),
		"the same from above":      twoStrings(1e16, 0, 3),
		"a stiff region":           twoStrings(1e12, 1, 0),
		"huge inactive load":       stringWithAHugeInactiveLoad(1e15),
		"unbounded beside a huge bound": {
			m: diagonalOf(0, 0), q: []float64{-1, 0}, set: orthant, cause: solvers.Unbounded,
			rows: &kernel.Constraints{A: mat.NewDense(1, 2, []float64{0, 1}), Lower: []float64{1e7}},
		},
		"infeasible beside a ray of descent": {
			m: diagonalOf(0, 0, 0), q: []float64{-1e7, 0, 0}, set: orthant, cause: solvers.NoFeasiblePoint,
			rows: &kernel.Constraints{A: mat.NewDense(3, 3, []float64{0, 1, 1, 0, 1, 1.1, 1, -1, 0}), Lower: []float64{-inf, 1.2, 0}, Upper: []float64{1, inf, inf}},
		},
		"infeasible beside huge costs": {
			m: diagonalOf(1, 1), q: []float64{-3e7, -1e7}, set: orthant, cause: solvers.NoFeasiblePoint,
			rows: &kernel.Constraints{A: mat.NewDense(2, 2, []float64{1, 1, 1, 1}), Lower: []float64{-inf, 3}, Upper: []float64{1, inf}},
		},
		"infeasible beside huge bounds": {
			m: diagonalOf(2, 4), q: make([]float64, 2), set: kernel.Free(), cause: solvers.NoFeasiblePoint,
			rows: &kernel.Constraints{A: mat.NewDense(3, 2, []float64{1, 2, 1, 0, 0, 1}), Lower: []float64{3, 1, 2}, Upper: []float64{3, 1e20, 1e19}},
		},
	}
}

func TestOneHugeScaleHidesNoOther(t *testing.T) {
	for name, p := range problemsWithOneHugeScale() {
		for engines, settings := range engineChoices {
			t.Run(name+"/"+engines, func(t *testing.T) {
				if settings.Constraints, settings.MaxIter = p.rows, 5000; p.rows != nil {
					rows, _ := p.rows.A.Dims()
					settings.Multipliers = slices.Repeat([]float64{p.start}, rows)
				}
				x := slices.Repeat([]float64{p.start}, len(p.q))
				result := plain.Must(solvers.Solve(t.Context(), plain.Must(kernel.NewAffine(p.m, p.q)), p.set, x, settings))
				if p.want == nil {
					if wantStatus(t, result, solvers.Infeasible); result.Cause != p.cause {
						t.Errorf("the cause is %q", result.Cause)
					}
				} else if wantStatus(t, result, solvers.Converged); floats.Distance(x, p.want, math.Inf(1)) > 1e-3*slices.Max(p.want) {
					t.Errorf("got %v, want %v", x, p.want)
				}
			})
		}
	}
}

func TestCheckNamesTheTestAndTheRow(t *testing.T) {
	p := problemsWithOneHugeScale()["huge costs"]
	f := plain.Must(kernel.NewAffine(p.m, p.q))
	for _, test := range []struct {
		x, y []float64
		test solvers.Test
		rows []int
	}{
		{[]float64{2, 6}, []float64{0, 1.5e7, 1e7}, "", []int{-1}},
		{[]float64{2, 6}, []float64{0, 1.4e7, 1e7}, solvers.ResidualTest, []int{1}},
		{[]float64{3, 6}, []float64{0, 1.5e7, 1e7}, solvers.ConstraintsTest, []int{4}},
		{[]float64{0, 0}, []float64{0, 1.5e7, 1e7}, solvers.ComplementarityTest, []int{3, 4}},
	} {
		q := plain.Must(solvers.Check(f, p.set, test.x, solvers.Settings{Constraints: p.rows, Multipliers: test.y}))
		objective := floats.Dot(p.q, test.x)
		if q.Converged != (test.test == "") || q.FailedTest != test.test || !slices.Contains(test.rows, q.FailedRow) || !q.HasObjective ||
			q.Objective != objective || q.Gap != objective+floats.Dot(p.rows.Upper, test.y) || q.Violation != max(3*test.x[0]+2*test.x[1]-18, 0) {
			t.Errorf("at %v and %v: %+v", test.x, test.y, q)
		}
	}
}

// Far out along a null vector, the load is lost among the terms of each row.
func TestAFarPointIsNoSolution(t *testing.T) {
	const n = 50
	m := chain(n, func(i int) float64 { return float64(1 + min(i%(n-1), 1)) })
	for _, load := range []float64{-1, 1} {
		f := plain.Must(kernel.NewAffine(m, slices.Repeat([]float64{load}, n)))
		for _, distance := range []float64{1e9, 1e12, 1e15, 1e18} {
			if plain.Must(solvers.Check(f, kernel.Orthant(), slices.Repeat([]float64{distance}, n), solvers.Settings{})).Converged {
				t.Errorf("with a load of %v, a point at %g converges", load, distance)
			}
		}
	}
}

func TestAPointFarAlongAConeIsNoSolution(t *testing.T) {
	f := plain.Must(kernel.NewAffine(diagonalOf(0, 1, 1), []float64{-1, 0.5, 0}))
	for _, distance := range []float64{1e9, 1e18, 1e30, 1e120} {
		for _, coulomb := range []bool{false, true} {
			if plain.Must(solvers.Check(f, plain.Must(kernel.NewCone(0.3)), []float64{distance, -0.5, 0}, solvers.Settings{Coulomb: coulomb})).Converged {
				t.Errorf("a point at %g converges, with Coulomb set to %v", distance, coulomb)
			}
		}
	}
}

// The tests sweep a large problem in parts, on all workers.
func TestOneWrongRowIsFoundAmongMany(t *testing.T) {
	const n, wrong = 200_000, 123_456
	entries, q, x := slices.Repeat([]float64{1}, n), slices.Repeat([]float64{-1}, n), slices.Repeat([]float64{1}, n)
	entries[0], q[0], x[wrong] = 1e12, -1e12, 1.001
	f := plain.Must(kernel.NewAffine(diagonalOf(entries...), q))
	for _, set := range []kernel.Set{kernel.Orthant(), plain.Must(kernel.NewBlocks(plain.Must(kernel.NewBall(5)), 2))} {
		for workers := 1; workers <= 3; workers += 2 {
			if got := plain.Must(solvers.Check(f, set, x, solvers.Settings{Workers: workers})); got.Converged || got.FailedRow != wrong {
				t.Errorf("with %d workers: %+v", workers, got)
			}
		}
	}
}

func TestAnAbsoluteToleranceSufficesAlone(t *testing.T) {
	p := penalisedString()
	x := make([]float64, len(p.q))
	result := plain.Must(solvers.Solve(t.Context(), plain.Must(kernel.NewAffine(p.m, p.q)), p.set, x, solvers.Settings{AbsTol: 1e4}))
	if wantStatus(t, result, solvers.Converged); result.Residual > 1e4 || math.Abs(x[10]-p.want[10]) < 0.1 {
		t.Errorf("it went on to %g, with %g in the middle", result.Residual, x[10])
	}
}

func TestAGameTakesNoLongerWithAConstantAdded(t *testing.T) {
	payoff, simplex := gaussian(seeded(3), 30, 30), plain.Must(kernel.NewSimplex(1))
	solve := func(constant float64) (solvers.Result, []float64) {
		var shifted mat.Dense
		shifted.Apply(func(_, _ int, v float64) float64 { return v + constant }, payoff)
		x := make([]float64, 60)
		result := plain.Must(solvers.Solve(t.Context(), plain.Must(kernel.NewSaddle(nil, &shifted, nil)),
			plain.Must(kernel.NewBlocks(simplex, 30)), x, solvers.Settings{FirstOrder: true}))
		wantStatus(t, result, solvers.Converged)
		return result, x
	}
	base, want := solve(0)
	for _, constant := range []float64{3, -100, 1e6} {
		if result, x := solve(constant); result.Iterations > 2*base.Iterations || !floats.EqualApprox(x, want, 1e-3) {
			t.Errorf("with %g it takes %d iterations in place of %d", constant, result.Iterations, base.Iterations)
		}
	}
}

func TestTheOriginIsFoundAndKeptWhereItSolves(t *testing.T) {
	f := plain.Must(kernel.NewAffine(chain(20, func(int) float64 { return 2.1 }), nil))
	s, x := plain.Must(solvers.New(f, kernel.Free(), 20, solvers.Settings{})), gaussian(seeded(1), 1, 20).RawRowView(0)
	defer s.Close()
	for range 3 {
		if wantStatus(t, plain.Must(s.Solve(t.Context(), x)), solvers.Converged); floats.Norm(x, 1) != 0 || !plain.Must(s.Check(x)).Converged {
			t.Errorf("got %v", x)
		}
	}
}

func TestATriangularMGetsAWarning(t *testing.T) {
	upper := mat.NewDense(2, 2, []float64{2, -1, 0, 2})
	for m, want := range map[mat.Matrix]bool{upper: true, upper.T(): true, diagonalOf(1, 2): false, plain.Must(kernel.FromTriangle(upper)): false} {
		result, _ := lcp(m, []float64{-1, -1}).solve(t, solvers.Settings{})
		if strings.Contains(strings.Join(result.Warnings, ""), "triangular") != want {
			t.Errorf("%v has the warnings %q", m, result.Warnings)
		}
	}
}

// A product reads the entry of x that a stored zero stands for, so sweeps that
// trail each other must keep that far apart.
func TestStoredZerosCountInTheBandwidth(t *testing.T) {
	const n = 1 << 18
	var rows, cols []int32
	for i := range int32(n) {
		rows, cols = append(rows, i, i), append(cols, i, (i+n/2)%n)
	}
	m := plain.Must(sparse.FromTriplets(n, n, rows, cols, slices.Repeat([]float64{2, 0}, n)))
	calls := 0
	plain.Must(solvers.Solve(t.Context(), plain.Must(kernel.NewAffine(sparse.AsIs(m), slices.Repeat([]float64{-1}, n))), kernel.Orthant(), make([]float64, n),
		solvers.Settings{Method: solvers.PRG, Workers: 2, MaxIter: 32, Tol: solvers.NoTol, Progress: func(solvers.Progress) { calls++ }}))
	if calls < 32 {
		t.Errorf("32 iterations took %d sweeps", calls)
	}
}

// afterPolls is a deadline that passes once it has been asked a number of times.
type afterPolls struct {
	context.Context
	left int
}

func (c *afterPolls) Err() error {
	if c.left--; c.left < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestSetUpResumesAfterEachDeadline(t *testing.T) {
	const n = 500
	f := plain.Must(kernel.NewAffine(chain(n, func(i int) float64 { return 3 + float64(i%2*i) }), gaussian(seeded(1), 1, n).RawRowView(0)))
	for _, method := range []solvers.Method{solvers.Auto, solvers.PRG} {
		settings, want := solvers.Settings{Method: method}, make([]float64, n)
		whole := plain.Must(solvers.Solve(t.Context(), f, kernel.Orthant(), want, settings))

		s, x, calls := plain.Must(solvers.New(f, kernel.Orthant(), n, settings)), make([]float64, n), 1
		for s.Prepare(&afterPolls{t.Context(), 0}) != nil && calls < 100 {
			calls++
		}
		prepared := plain.Must(s.Solve(t.Context(), x))
		if s.Close(); calls == 1 || calls == 100 || prepared.NF >= whole.NF || !slices.Equal(x, want) {
			t.Errorf("%s: after %d calls of Prepare, a solve takes %d products in place of %d", method, calls, prepared.NF, whole.NF)
		}

		s, x = plain.Must(solvers.New(f, kernel.Orthant(), n, settings)), make([]float64, n)
		var result solvers.Result
		for calls = 0; result.Status != solvers.Converged && calls < 5000; calls++ {
			result = plain.Must(s.Solve(&afterPolls{t.Context(), 5}, x))
		}
		s.Close()
		wantStatus(t, result, solvers.Converged)
	}
}

func TestAUsedSolverGivesTheBitsOfAFreshOne(t *testing.T) {
	const n = 12
	for seed, set := range []kernel.Set{kernel.Orthant(), plain.Must(kernel.NewSimplex(1)), plain.Must(kernel.NewCones([]float64{0.5, 1, 0, 0.2}, 3)), kernel.Free()} {
		rng, q := seeded(seed), make([]float64, n)
		f := plain.Must(kernel.NewAffine(monotone(rng, n, 5, float64(seed%3)), q))
		for _, rows := range []*kernel.Constraints{nil, {A: gaussian(rng, 3, n), Lower: []float64{-1, -1, 0}, Upper: []float64{1, 2, 0}}} {
			for _, method := range mainMethods {
				settings := solvers.Settings{Method: method, MaxIter: 700, Constraints: rows}
				s := plain.Must(solvers.New(f, set, n, settings))
				for _, size := range []float64{1, 1e160, 1, 1e-8, 1} {
					floats.ScaleTo(q, size, gaussian(rng, 1, n).RawRowView(0))
					x, want := make([]float64, n), make([]float64, n)
					plain.Must(s.Solve(&afterPolls{t.Context(), 9}, slices.Clone(x)))
					used, fresh := plain.Must(s.Solve(t.Context(), x)), plain.Must(solvers.Solve(t.Context(), f, set, want, settings))
					if used.Status != fresh.Status || !slices.Equal(x, want) {
						t.Errorf("seed %d, %s, q of %g: %s in place of %s", seed, method, size, used.Status, fresh.Status)
					}
				}
				s.Close()
			}
		}
	}
}
