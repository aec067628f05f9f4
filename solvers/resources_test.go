package solvers_test

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/problems"
	"github.com/varineq/varineq/solvers"
	"github.com/varineq/varineq/sparse"
)

// withEntries returns an LCP with 4 on the diagonal and some more entries in each row.
func withEntries(n int, others ...func(i int) (j int, v float64)) *problems.Problem {
	var l triplet.List
	for i := range n {
		l.Add(i, i, 4)
		for _, other := range others {
			if j, v := other(i); j >= 0 && j < n {
				l.Add(i, j, v)
			}
		}
	}
	m := plain.Must(sparse.FromTriplets(n, n, l.Row, l.Col, l.Val))
	return &problems.Problem{F: plain.Must(kernel.NewAffine(m, looptest.Normal(seeded(1), n))), Set: kernel.Orthant(), Start: make([]float64, n)}
}

// sharedProblems are large enough for the workers to share them.
func sharedProblems() map[string]*problems.Problem {
	cones := builtIn("obstacle", 180*180)
	cones.Set = plain.Must(kernel.NewBlocks(plain.Must(kernel.NewCone(0.5)), 3))
	// A QP over a simplex and the multipliers of one constraint.
	const n = 400
	qp := &problems.Problem{
		F:   plain.Must(kernel.NewSaddle(monotone(seeded(1), n, 20, 0), gaussian(seeded(2), 1, n), looptest.Normal(seeded(3), n+1))),
		Set: plain.Must(kernel.NewProduct([]kernel.Set{plain.Must(kernel.NewSimplex(5)), kernel.Free()}, []int{n, 1})), Start: make([]float64, n+1),
	}
	return map[string]*problems.Problem{
		"qp":       qp,
		"obstacle": builtIn("obstacle", 180*180), "cones": cones, "hphard": builtIn("hphard", 420),
		"lp": builtIn("lp", 30_000), "sun": builtIn("sun", 30_000),
	}
}

func TestBitsDoNotDependOnTheWorkers(t *testing.T) {
	for name, p := range sharedProblems() {
		for _, method := range []solvers.Method{solvers.Auto, solvers.PRGAdaptive, solvers.SubEGM} {
			settings := solvers.Settings{Method: method, MaxIter: 90, Workers: 1}
			if name == "sun" {
				settings.Step = 0.03
			}
			want, wantX := solveBuiltIn(t, p, settings)
			for _, settings.Workers = range []int{2, 3, 8} {
				if got, x := solveBuiltIn(t, p, settings); !slices.Equal(x, wantX) || got.Residual != want.Residual || got.NF != want.NF {
					t.Errorf("%s, %s: %d workers give other bits than one", name, method, settings.Workers)
				}
			}
		}
	}
}

func TestTimeBlockingChangesNoBit(t *testing.T) {
	const n = 300_000
	for name, p := range map[string]*problems.Problem{
		"obstacle": builtIn("obstacle", n),
		"wide":     withEntries(n, func(i int) (int, float64) { return i + 5000*(1-2*(i/5000%2)), float64(1-2*(i/5000%2)) * 30 }),
	} {
		for _, method := range []solvers.Method{solvers.PRG, solvers.Auto} {
			settings := solvers.Settings{Method: method, MaxIter: 70, Workers: 1, NoTimeBlocking: true}
			_, want := solveBuiltIn(t, p, settings)
			for _, workers := range []int{1, 3} {
				settings.Workers, settings.NoTimeBlocking = workers, false
				if _, x := solveBuiltIn(t, p, settings); !slices.Equal(x, want) || slices.Max(x) == 0 {
					t.Errorf("%s, %s: time blocking on %d workers changes the result", name, method, workers)
				}
			}
		}
	}
}

func TestAScatteredMatrixWorksWithLongBlocks(t *testing.T) {
	const n, size = 280_000, 14_000
	p := withEntries(n, func(i int) (int, float64) { return (i*7919 + 1) % n, 1 }, func(i int) (int, float64) { return (i*104729 + 1) % n, 1 })
	p.Set = plain.Must(kernel.NewBlocks(plain.Must(kernel.NewSimplex(100)), size))
	result, x := solveBuiltIn(t, p, solvers.Settings{})
	project := plain.Blocks(size, func(int) plain.Map { return plain.Simplex(100) })
	if format := p.F.(*kernel.Affine).Format(); format != "scattered" || plain.Residual(asMap(p.F), project, 4, x) > 1.6e-6*result.ResidualScale {
		t.Errorf("stored as %s, it ended as %s", format, result.Status)
	}
}

func TestSolvingAgainAllocatesNothing(t *testing.T) {
	all := sharedProblems()
	all["stages"] = builtIn("game", 60)
	mixed, _ := planted(seeded(1), monotone(seeded(1), 60, 30, 0.5))
	all["anderson"] = &problems.Problem{F: plain.Must(kernel.NewAffine(mixed.m, mixed.q)), Set: mixed.set, Start: make([]float64, 60)}
	for name, p := range all {
		for _, method := range solvers.Methods() {
			settings := solvers.Settings{Method: method, Workers: 3, MaxIter: 6, Progress: func(solvers.Progress) {}}
			if name == "sun" {
				settings.Step = 0.03
			}
			if len(p.Start) < 100 {
				settings.MaxIter = 1000
			}
			s, x := plain.Must(solvers.New(p.F, p.Set, len(p.Start), settings)), make([]float64, len(p.Start))
			var first []float64
			allocs := testing.AllocsPerRun(2, func() {
				copy(x, p.Start)
				if f, ok := p.F.(*kernel.Affine); ok && f.SetQ(f.Q()) != nil {
					t.Fatal("q was refused")
				}
				if plain.Must(s.Solve(t.Context(), x)); first == nil {
					first = slices.Clone(x)
				}
			})
			if s.Close(); allocs != 0 || !slices.Equal(x, first) {
				t.Errorf("%s, %s: solving again allocates %v times, or gives other bits", name, method, allocs)
			}
		}
	}
}

func TestASolveHoldsFewVectors(t *testing.T) {
	const n = 1 << 18
	p := builtIn("obstacle", n)
	for limit, settings := range map[int]solvers.Settings{
		5: {Method: solvers.PRG}, 8: {Method: solvers.PRGAdaptive}, 12: {NoAnderson: true}, 32: {},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		settings.MaxIter = 70
		solveBuiltIn(t, p, settings) // its copy of x counts too
		runtime.ReadMemStats(&after)
		if vectors := float64(after.TotalAlloc-before.TotalAlloc) / (8 * n); vectors > float64(limit)+0.3 {
			t.Errorf("%+v allocates %.1f vectors, want at most %d", settings, vectors, limit)
		}
	}
}

func TestNoGoroutineOutlivesASolver(t *testing.T) {
	before := runtime.NumGoroutine()
	p := builtIn("sun", 100_000)
	solveBuiltIn(t, p, solvers.Settings{Workers: 8})
	p.F = kernel.RowFunc(func(_, _ []float64, first int) {
		if first > 90_000 {
			panic("in the user's function")
		}
	})
	func() {
		defer func() {
			if cause := recover(); cause != "in the user's function" {
				t.Errorf("the caller recovered %v", cause)
			}
		}()
		solveBuiltIn(t, p, solvers.Settings{Workers: 8})
	}()
	// A goroutine that has been waited for still takes a moment to end.
	for wait := 0; runtime.NumGoroutine() > before; wait++ {
		if time.Sleep(time.Millisecond); wait == 5000 {
			t.Fatalf("%d goroutines are left over", runtime.NumGoroutine()-before)
		}
	}
}

func TestIndependentSolversRunConcurrently(t *testing.T) {
	var group sync.WaitGroup
	for name, p := range sharedProblems() {
		settings := solvers.Settings{MaxIter: 50, Workers: 2}
		_, want := solveBuiltIn(t, p, settings)
		for range 3 {
			group.Go(func() {
				if _, x := solveBuiltIn(t, p, settings); !slices.Equal(x, want) {
					t.Errorf("%s: solvers that share a problem disturb each other", name)
				}
			})
		}
	}
	group.Wait()
}

func TestDecayingIteratesNeverTurnDenormal(t *testing.T) {
	p := builtIn("antidiagonal", 64)
	f := p.F
	p.F = kernel.Func(func(dst, x []float64) {
		if slices.ContainsFunc(x, func(v float64) bool { return v != 0 && math.Abs(v) < 0x1p-600 }) {
			t.Fatalf("an iterate holds %v", x)
		}
		f.Eval(dst, x)
	})
	result, x := solveBuiltIn(t, p, solvers.Settings{Method: solvers.PRG, Step: 0.4, Tol: solvers.NoTol, MaxIter: 10_000})
	if result.Iterations != 10_000 || floats.Norm(x, 2) > 1e-140 {
		t.Errorf("%d iterations ended at %g", result.Iterations, floats.Norm(x, 2))
	}
}

// BenchmarkWarmSolve solves a small problem again and again as q moves.
func BenchmarkWarmSolve(b *testing.B) {
	m := mat.NewDense(4, 4, []float64{4, -1, 0, 0, -1, 4, -1, 0, 0, -1, 4, -1, 0, 0, -1, 4})
	q, x := []float64{-1, 2, -3, -1}, make([]float64, 4)
	s := plain.Must(solvers.New(plain.Must(kernel.NewAffine(m, q)), kernel.Orthant(), 4, solvers.Settings{}))
	defer s.Close()
	b.ReportAllocs()
	iterations := 0
	for change := 0.01; b.Loop(); change = -change {
		q[0] += change
		iterations += plain.Must(s.Solve(context.Background(), x)).Iterations
	}
	b.ReportMetric(float64(iterations)/float64(b.N), "iterations/op")
}

// BenchmarkIteration times an iteration on obstacle with 4 million unknowns on
// two workers, beside the bare CSR product.
func BenchmarkIteration(b *testing.B) {
	const n = 4_000_000
	p := builtIn("obstacle", n)
	stored := (*linear.Affine)(p.F.(*kernel.Affine))
	csr := sparse.AsIs(plain.Must(linear.CopyRows(stored.Matrix(), 0, n)))
	b.Run("csr-product", func(b *testing.B) {
		pool := kernel.NewPool(2)
		defer pool.Close()
		for multiplier, dst := plain.Must(pool.Multiplier(csr)), make([]float64, n); b.Loop(); {
			multiplier.MulVec(dst, stored.Q())
		}
	})
	for _, test := range []struct {
		name     string
		f        kernel.Operator
		settings solvers.Settings
	}{
		{"prg-on-csr", plain.Must(kernel.NewAffine(csr, stored.Q())), solvers.Settings{Method: solvers.PRG, NoTimeBlocking: true}},
		{"prg-one-pass", p.F, solvers.Settings{Method: solvers.PRG, NoTimeBlocking: true}},
		{"prg", p.F, solvers.Settings{Method: solvers.PRG}},
		{"prg-8-workers", p.F, solvers.Settings{Method: solvers.PRG, Workers: 8}},
		{"prg-adaptive", p.F, solvers.Settings{Method: solvers.PRGAdaptive}},
		{"auto-one-pass", p.F, solvers.Settings{NoTimeBlocking: true}},
		{"auto", p.F, solvers.Settings{}},
	} {
		b.Run(test.name, func(b *testing.B) {
			const iterations = 256
			settings := test.settings
			settings.Workers, settings.Tol, settings.MaxIter = max(settings.Workers, 2), solvers.NoTol, iterations
			s, x := plain.Must(solvers.New(test.f, p.Set, n, settings)), make([]float64, n)
			defer s.Close()
			var spent time.Duration
			for b.Loop() {
				clear(x)
				spent += plain.Must(s.Solve(b.Context(), x)).SolveTime
			}
			b.ReportMetric(float64(spent.Nanoseconds())/float64(b.N*iterations), "ns/op")
		})
	}
}
