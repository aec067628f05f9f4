package factor

import (
	"errors"
	"math"
	"runtime"
	"testing"

	"pgregory.net/rapid"

	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
)

// countFill eliminates a dense pattern in the given order. It returns the entries
// of L, and the sum of the squared lengths of its columns.
func countFill(s *system, order []int32) (nonzeros int64, squares float64) {
	n, place := len(order), inverse(order)
	filled := make([]bool, n*n)
	s.each(func(i, j int, _ float64) { filled[int(min(place[i], place[j]))*n+int(max(place[i], place[j]))] = true })
	for j := range n {
		parent, length := none, 1
		for i := j + 1; i < n; i++ {
			if !filled[j*n+i] {
				continue
			}
			if length++; parent == none {
				parent = i
			}
			filled[parent*n+i] = true
		}
		nonzeros, squares = nonzeros+int64(length), squares+float64(length*length)
	}
	return nonzeros, squares
}

func TestPredictsFillAndArithmetic(t *testing.T) {
	looptest.Property(t, func(r *rapid.T) {
		n := rapid.IntRange(1, 300).Draw(r, "n")
		s := scattered(seeded(rapid.Int().Draw(r, "seed")), rapid.Bool().Draw(r, "symmetric"),
			n, rapid.IntRange(0, 6*n).Draw(r, "entries"), rapid.IntRange(0, 8).Draw(r, "long rows"))
		a, _ := s.analyze(t)
		nonzeros, squares := countFill(s, a.order)
		if a.Nonzeros != nonzeros || a.Stored < nonzeros || math.Abs(a.Flops/float64(a.sides)-squares) > float64(nonzeros) {
			r.Fatalf("predicted %d nonzeros in %d and %g flops, counted %d and %g a side", a.Nonzeros, a.Stored, a.Flops, nonzeros, squares)
		}
	})
}

func TestPredictsMemory(t *testing.T) {
	// Go rounds each allocation up, by at most a page.
	const rounding = 64 << 10
	for name, s := range shapes() {
		a, _ := s.analyze(t)
		for _, size := range []int{1, 4} {
			var before, after runtime.MemStats
			workers := pool.New(size)
			runtime.ReadMemStats(&before)
			New(a, workers).allocate(nil)
			runtime.ReadMemStats(&after)
			most := a.Bytes + int64(size-1)*a.WorkerBytes + rounding
			if got := int64(after.TotalAlloc - before.TotalAlloc); got < a.Bytes || got > most {
				t.Errorf("%s, %d workers: allocated %d bytes, predicted %d to %d", name, size, got, a.Bytes, most)
			}
		}
	}
}

func TestDenseRowsCostLinearWorkAndNoNeedlessFill(t *testing.T) {
	const k = 250
	for name, test := range map[string]struct {
		*system
		fill int64
	}{
		"transport":         {transport(k), 3*k*k + k*(k+1) + k*(k+1)/2},
		"one row":           {constrained(true, 50000, 1, 1), 100001},
		"dense constraints": {constrained(true, 5000, 40, 1), 41*5000 + 40*41/2},
	} {
		a, val := test.analyze(t)
		if a.Nonzeros > test.fill || a.Work > 50*int64(len(val)) {
			t.Errorf("%s: %d nonzeros, want %d, and work %d for %d entries", name, a.Nonzeros, test.fill, a.Work, len(val))
		}
	}
}

func TestAnalysisKeepsItsLimits(t *testing.T) {
	s := scattered(seeded(1), true, 5000, 20000, 0)
	start, col, _ := s.compress()
	whole, _ := s.analyze(t)
	for _, test := range []struct {
		Options
		want error
	}{
		{Options{Budget: whole.Work}, nil},
		{Options{Budget: whole.Work - 1}, ErrBudget},
		{Options{Budget: whole.Work / 2}, ErrBudget},
		{Options{Budget: 1}, ErrBudget},
		{Options{MaxBytes: 8 * whole.Nonzeros}, nil},
		{Options{MaxBytes: 8*whole.Nonzeros - 16}, ErrTooLarge},
		{Options{MaxBytes: whole.Bytes / 100, Budget: whole.Work / 2}, ErrTooLarge},
		{Options{Stop: func() bool { return true }}, ErrStopped},
	} {
		test.Symmetric = true
		if _, err := Analyze(start, col, test.Options); !errors.Is(err, test.want) {
			t.Errorf("%+v: got %v, want %v", test.Options, err, test.want)
		}
	}
}

func TestAnyBudgetEndsTheAnalysisCleanly(t *testing.T) {
	s := grid(false, 9, 8, 7)
	start, col, _ := s.compress()
	whole, _ := s.analyze(t)
	for budget := int64(1); budget < whole.Work; budget += whole.Work / 200 {
		if _, err := Analyze(start, col, Options{Budget: budget}); !errors.Is(err, ErrBudget) {
			t.Fatalf("%d of %d: got %v", budget, whole.Work, err)
		}
	}
}

func TestDissectionIsTriedOnceAndOnlyWhereItMayPay(t *testing.T) {
	if small, _ := grid(true, 30, 30).analyze(t); small.DissectionCost != 0 || plain.Must(small.Dissect(nil)) != small {
		t.Error("a small mesh is dissected")
	}
	a, _ := grid(true, 28, 28, 28).analyze(t)
	if _, err := a.Dissect(func() bool { return true }); !errors.Is(err, ErrStopped) {
		t.Errorf("stopping gives %v", err)
	}
	if b := plain.Must(a.Dissect(nil)); b.Flops > 0.85*a.Flops || b.Bytes > a.Bytes || b.DissectionCost != 0 {
		t.Errorf("%g flops and %d bytes became %g and %d", a.Flops, a.Bytes, b.Flops, b.Bytes)
	}
}

func TestFactoringPollsOften(t *testing.T) {
	const longestCost = 10e6
	for _, s := range []*system{grid(true, 22, 22, 22), transport(300)} {
		a, val := s.analyze(t)
		polls := 0
		plain.Must(New(a, nil).Factor(val, Pivots{Sign: s.sign}, func() bool { polls++; return false }))
		if float64(polls) < a.Cost/longestCost {
			t.Errorf("%d polls in a cost of %g", polls, a.Cost)
		}
	}
}
