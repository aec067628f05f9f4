package factor

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/internal/testkit/looptest"
)

// solvePlanted factors s and solves for a known solution. It returns what it
// found, and how far that is from the truth.
func solvePlanted(tb testing.TB, s *system, workers *pool.Pool) (x []float64, distance float64) {
	tb.Helper()
	a, val := s.analyze(tb)
	f := New(a, workers)
	for i := range f.values {
		f.values[i] = math.NaN()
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
