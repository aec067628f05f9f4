package factor

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/internal/ordering"
	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/simd"
)

// solvePlanted factors s and solves for a known solution. It returns what it
// found, and how far that is from the truth.
func solvePlanted(tb testing.TB, s *system, workers *pool.Pool) (x []float64, distance float64) {
	tb.Helper()
	a, val := s.analyze(tb)
	f := New(a, workers)
	f.allocate(nil)
	for _, slab := range f.slabs {
		for i := range slab {
			slab[i] = math.NaN()
		}
	}
	if replaced, err := f.Factor(val, Pivots{Sign: s.sign}, nil); replaced != 0 || err != nil {
		tb.Fatalf("replaced %d pivots, error %v", replaced, err)
	}
	want := looptest.Normal(seeded(2), len(s.cols))
	x = s.times(want)
	f.Solve(x, x)
	return x, floats.Distance(x, want, 2)
}

func shapes() map[string]*system {
	return map[string]*system{
		"empty":              newSystem(0, true),
		"diagonal":           newSystem(5, false).dominate(2),
		"chain":              grid(true, 500),
		"square":             grid(true, 60, 50),
		"cube":               grid(true, 14, 13, 12),
		"unsymmetric cube":   grid(false, 12, 13, 11),
		"transport":          transport(90),
		"dense constraints":  constrained(true, 400, 140, 1),
		"half constraints":   constrained(false, 500, 60, 0.5),
		"sparse constraints": constrained(true, 900, 300, 0.01),
	}
}

func TestSolvesEveryShape(t *testing.T) {
	for name, s := range shapes() {
		t.Run(name, func(t *testing.T) {
			looptest.EachLevel(t, func(t *testing.T) {
				if _, distance := solvePlanted(t, s, nil); !(distance < 1e-10) {
					t.Errorf("the solution is off by %g", distance)
				}
			})
		})
	}
}

func TestSolvesRandomPatterns(t *testing.T) {
	looptest.Property(t, func(r *rapid.T) {
		n := rapid.IntRange(1, 400).Draw(r, "n")
		s := scattered(seeded(rapid.Int().Draw(r, "seed")), rapid.Bool().Draw(r, "symmetric"),
			n, rapid.IntRange(0, 6*n).Draw(r, "entries"), rapid.IntRange(0, 8).Draw(r, "long rows"))
		if _, distance := solvePlanted(t, s, nil); !(distance < 1e-10) {
			r.Fatalf("the solution is off by %g", distance)
		}
	})
}

func TestBitsDoNotDependOnWorkers(t *testing.T) {
	for name, s := range shapes() {
		want, _ := solvePlanted(t, s, nil)
		for _, size := range []int{2, 5} {
			workers := pool.New(size)
			if got, _ := solvePlanted(t, s, workers); !slices.Equal(got, want) {
				t.Errorf("%s: %d workers give other bits than one", name, size)
			}
			workers.Close()
		}
	}
}

func TestSharedJobsKeepTheBitsOfRandomPatterns(t *testing.T) {
	workers := pool.New(3)
	defer workers.Close()
	for seed := range 12 {
		s := scattered(seeded(seed), seed%2 == 0, 1500, 3500+100*seed, seed%4)
		a, _ := s.analyze(t)
		if c := &New(a, workers).crew; len(c.workers) != 3 || len(c.jobs) < 6 {
			t.Fatalf("seed %d: %d workers share %d jobs", seed, len(c.workers), len(c.jobs))
		}
		want, _ := solvePlanted(t, s, nil)
		if got, _ := solvePlanted(t, s, workers); !slices.Equal(got, want) {
			t.Errorf("seed %d: the bits differ", seed)
		}
	}
}

// None of these matrices has a dominant diagonal, and they are still factored in any order.
func TestAgreesWithDenseSolves(t *testing.T) {
	for _, kind := range []struct {
		name              string
		symmetric, signed bool
	}{{"definite", true, false}, {"quasi-definite", true, true}, {"monotone", false, false}, {"signed monotone", false, true}} {
		t.Run(kind.name, func(t *testing.T) {
			looptest.Property(t, func(r *rapid.T) {
				n, rng := rapid.IntRange(1, 170).Draw(r, "n"), seeded(rapid.Int().Draw(r, "seed"))
				positive := n
				if kind.signed {
					positive = rng.IntN(n + 1)
				}
				s := semidefinite(rng, kind.symmetric, n, positive, rapid.IntRange(0, 4*n).Draw(r, "terms"))
				start, col, val := s.compress()
				findOrder := ordering.MinimumDegree
				if rapid.Bool().Draw(r, "dissect") {
					findOrder = ordering.NestedDissection
				}
				f := New(plain.Must(analyze(start, col, Options{Symmetric: s.symmetric}, findOrder)), nil)
				dense, shift := s.dense(), make([]float64, n)
				for i := range shift {
					shift[i] = float64(s.sign[i]) * (0.01 + rng.Float64())
					dense.Set(i, i, dense.At(i, i)+shift[i])
				}
				if replaced, err := f.Factor(val, Pivots{Sign: s.sign, Shift: shift}, nil); replaced != 0 || err != nil {
					r.Fatalf("replaced %d pivots, error %v", replaced, err)
				}
				b, got := looptest.Normal(rng, n), make([]float64, n)
				f.Solve(got, b)
				var want mat.VecDense
				if err := want.SolveVec(dense, mat.NewVecDense(n, b)); err != nil || !floats.EqualApprox(got, want.RawVector().Data, 1e-9) {
					r.Fatalf("got %v, want %v (%v)", got, want.RawVector().Data, err)
				}
			})
		})
	}
}

func TestRefinementRemovesTheRegularization(t *testing.T) {
	for _, symmetric := range []bool{true, false} {
		s := constrained(symmetric, 200, 50, 0.1)
		a, val := s.analyze(t)
		f, shift := New(a, nil), slices.Repeat([]float64{1e-4}, 250)
		plain.Must(f.Factor(val, Pivots{Sign: s.sign, Shift: shift}, nil))
		b, x := looptest.Normal(seeded(3), 250), make([]float64, 250)
		if residual, steps := f.Refine(x, b, val, 0, 0); steps != 0 || residual < 1e-6 {
			t.Errorf("with no correction allowed, %d leave %g", steps, residual)
		}
		// A tolerance of 0 leaves it to notice that it has stalled.
		residual, steps := f.Refine(x, b, val, 0, 100)
		if actual := floats.Distance(s.times(x), b, math.Inf(1)); !(max(actual, residual) < 1e-14) || steps > 10 {
			t.Errorf("%d corrections leave %g, and report %g", steps, actual, residual)
		}
	}
}

func TestBadPivotsAreReplaced(t *testing.T) {
	s := newSystem(4, true)
	for i, d := range []float64{2, 0, -8, 1e-20} {
		s.add(i, i, d)
	}
	a, val := s.analyze(t)
	f, x := New(a, nil), []float64{1, 1, 1, 1}
	replaced, err := f.Factor(val, Pivots{Sign: []int8{1, -1, 1, 1}, Threshold: 1e-12, Replacement: 0.25}, nil)
	if f.Solve(x, x); replaced != 3 || err != nil || !slices.Equal(x, []float64{0.5, -4, 0.125, 4}) {
		t.Errorf("replaced %d pivots and got %v, %v", replaced, x, err)
	}
	if _, err := f.Factor(val, Pivots{}, nil); !errors.Is(err, ErrNotFinite) {
		t.Errorf("a zero pivot with no replacement gives %v", err)
	}
}

// eachCrew runs test on factors for one worker and for three.
func eachCrew(t *testing.T, s *system, test func(f *Factors, val []float64)) {
	t.Helper()
	a, val := s.analyze(t)
	for _, size := range []int{1, 3} {
		workers := pool.New(size)
		f := New(a, workers)
		if len(f.crew.workers) != size {
			t.Fatalf("%d of %d workers are used", len(f.crew.workers), size)
		}
		test(f, val)
		workers.Close()
	}
}

func TestFactorsRecoverFromFailures(t *testing.T) {
	s := grid(false, 16, 16, 16)
	want, _ := solvePlanted(t, s, nil)
	b := s.times(looptest.Normal(seeded(2), len(want)))
	eachCrew(t, s, func(f *Factors, val []float64) {
		for k, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
			spoilt := slices.Clone(val)
			spoilt[1000*k+1] = bad
			if _, err := f.Factor(spoilt, Pivots{Replacement: 1}, nil); !errors.Is(err, ErrNotFinite) {
				t.Errorf("an entry of %g gives %v", bad, err)
			}
		}
		// Other workers may finish before the leader has polled.
		if _, err := f.Factor(val, Pivots{}, func() bool { return true }); !errors.Is(err, ErrStopped) && len(f.crew.workers) == 1 {
			t.Errorf("stopping gives %v", err)
		}
		got := make([]float64, len(b))
		plain.Must(f.Factor(val, Pivots{}, nil))
		if f.Solve(got, b); !slices.Equal(got, want) {
			t.Error("the failures have left a trace")
		}
	})
}

func TestLargeFactorsAreAllocatedBetweenPolls(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs factors of several slabs")
	}
	s := grid(false, 24, 24, 24)
	a, val := s.analyze(t)
	f := New(a, nil)
	if _, err := f.Factor(val, Pivots{}, func() bool { return true }); !errors.Is(err, ErrStopped) || len(f.slabs) != 1 || len(a.slabs) < 2 {
		t.Fatalf("got %v with %d of %d slabs", err, len(f.slabs), len(a.slabs))
	}
	plain.Must(f.Factor(val, Pivots{}, nil))
	want := looptest.Normal(seeded(2), len(s.cols))
	x := s.times(want)
	if f.Solve(x, x); !floats.EqualApprox(x, want, 1e-11) {
		t.Errorf("the solution is off by %g", floats.Distance(x, want, 2))
	}
}

func TestFactoringAndSolvingAllocateNothing(t *testing.T) {
	for _, s := range []*system{grid(true, 14, 14, 14), constrained(false, 900, 150, 0.5)} {
		b, x := looptest.Normal(seeded(4), len(s.cols)), make([]float64, len(s.cols))
		eachCrew(t, s, func(f *Factors, val []float64) {
			allocations := testing.AllocsPerRun(5, func() {
				plain.Must(f.Factor(val, Pivots{Sign: s.sign}, func() bool { return false }))
				f.Refine(x, b, val, 0, 2)
			})
			if allocations != 0 {
				t.Errorf("%g allocations on %d workers", allocations, len(f.crew.workers))
			}
		})
	}
}

func TestDecayingFillBecomesZero(t *testing.T) {
	s := grid(true, 40, 40)
	for i := range s.cols {
		s.add(i, i, 1e12)
	}
	a, val := s.analyze(t)
	f, least := New(a, nil), 1.0
	plain.Must(f.Factor(val, Pivots{}, nil))
	for _, p := range a.panels {
		for k, v := range f.block(&p, 0)[:p.size()] {
			if v != 0 && k%p.height() > k/p.height() {
				least = min(least, math.Abs(v))
			}
		}
	}
	if least < simd.Tiny || least > 1e-120 {
		t.Errorf("the least entry of L is %g", least)
	}
}
