package solvers

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/pde"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/sparse"
)

// ringSize is just enough unknowns to be reordered.
const ringSize = 3 << 16

// shuffledRing returns a ring of nodes with size unknowns each, in a random order.
// Its matrix is not symmetric, and has a dominant diagonal.
func shuffledRing(size int, diagonal float64, rng *rand.Rand) *sparse.CSR {
	order := rng.Perm(ringSize / size)
	places := make([]int, len(order))
	for place, node := range order {
		places[node] = place
	}
	return pde.FromRows(ringSize, 2*size+1, func(i int, put func(int, float64)) {
		put(i, diagonal+float64(i%5))
		for _, step := range []int{1, len(order) - 1} {
			for c := range size {
				put(size*order[(places[i/size]+step)%len(order)]+c, -float64(1+(i+c)%3)/8)
			}
		}
	})
}

func normalVector(n int, rng *rand.Rand) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func noError[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// twins returns a solver that reorders a problem, and one that does not.
func twins(t *testing.T, m *sparse.CSR, q []float64, set kernel.Set, settings Settings) (reordered, plain *Solver) {
	reordered = noError(New(noError(kernel.NewAffine(m, q)), set, len(q), settings))
	settings.Progress = nil
	plain = noError(New(noError(kernel.NewAffine(sparse.AsIs(m), q)), set, len(q), settings))
	t.Cleanup(reordered.Close)
	t.Cleanup(plain.Close)
	if reordered.problem.reordering == nil || plain.problem.reordering != nil {
		t.Fatal("only the first solver should reorder")
	}
	if band := reordered.problem.affine.Survey().Bandwidth; band > 1024 {
		t.Fatalf("the bandwidth is %d", band)
	}
	return reordered, plain
}

func solveTwins(t *testing.T, reordered, plain *Solver) []float64 {
	t.Helper()
	x, wantX := make([]float64, ringSize), make([]float64, ringSize)
	got, want := noError(reordered.Solve(context.Background(), x)), noError(plain.Solve(context.Background(), wantX))
	if got.Status != want.Status || got.Status == Converged && !floats.EqualApprox(x, wantX, 1e-5) {
		t.Fatalf("the solve ends as %s, %g from one that ends as %s", got.Status, floats.Distance(x, wantX, math.Inf(1)), want.Status)
	}
	return x
}

func TestReorderingIsUnseen(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	m, q, lower := shuffledRing(1, 8, rng), normalVector(ringSize, rng), normalVector(ringSize, rng)
	var shown []float64
	settings := Settings{Tol: 1e-7, FirstOrder: true, Progress: func(p Progress) {
		if p.Iterations == 0 {
			shown = slices.Clone(p.X)
		}
	}}
	reordered, plain := twins(t, m, q, noError(kernel.NewBox(lower, nil)), settings)
	solveTwins(t, reordered, plain)
	for i, v := range shown {
		if v != max(lower[i], 0) {
			t.Fatalf("the progress shows %v for the start of unknown %d", v, i)
		}
	}

	floats.Scale(-2, q)
	start, col, val := m.Raw()
	update := Update{Lower: normalVector(ringSize, rng), M: noError(sparse.NewCSR(ringSize, ringSize, start, col, floats.ScaleTo(slices.Clone(val), 3, val)))}
	for _, s := range []*Solver{reordered, plain} {
		if err := s.Update(update); err != nil {
			t.Fatal(err)
		}
	}
	x := solveTwins(t, reordered, plain)
	if allocs := testing.AllocsPerRun(1, func() { _ = reordered.Update(update) }); allocs != 0 {
		t.Errorf("an update allocates %v times", allocs)
	}
	x[12345] += 100
	if quality := noError(reordered.Check(x)); quality.Converged || quality.FailedRow != 12345 {
		t.Errorf("the check blames row %d", quality.FailedRow)
	}
}

func TestReorderingKeepsConesWhole(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	mu := make([]float64, ringSize/3)
	for k := range mu {
		mu[k] = rng.Float64()
	}
	reordered, plain := twins(t, shuffledRing(3, 12, rng), normalVector(ringSize, rng), noError(kernel.NewCones(mu, 3)), Settings{Tol: 1e-7, FirstOrder: true})
	solveTwins(t, reordered, plain)
	slices.Reverse(mu)
	for _, s := range []*Solver{reordered, plain} {
		if err := s.Update(Update{Mu: mu}); err != nil {
			t.Fatal(err)
		}
	}
	solveTwins(t, reordered, plain)
}

func TestCertificateComesInTheGivenOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	ring, q := shuffledRing(1, 8, rng), make([]float64, ringSize)
	// Two unknowns are tied to each other alone, and pushed the same way.
	const a, b = 777, 99999
	m := pde.FromRows(ringSize, 3, func(i int, put func(int, float64)) {
		if i == a || i == b {
			put(i, 8)
			put(a+b-i, -8)
			return
		}
		ring.DoRows(i, i+1, func(_ int, col []int32, val []float64) {
			for k, j := range col {
				if j != a && j != b {
					put(int(j), val[k])
				}
			}
		})
	})
	q[a], q[b] = -1, -1
	s, _ := twins(t, m, q, kernel.Orthant(), Settings{FirstOrder: true, MaxIter: 5000})
	got := noError(s.Solve(context.Background(), make([]float64, ringSize)))
	if c := got.Certificate; got.Status != Infeasible || c[a]+c[b] < 0.99*floats.Norm(c, 1) {
		t.Errorf("the solve ends as %s, without a ray along the two", got.Status)
	}
}

func TestReorderingIsSkippedWhereItCannotPay(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	m, q := shuffledRing(1, 8, rng), normalVector(ringSize, rng)
	want := make([]float64, ringSize)
	m.MulRows(want, q, q, 0)
	f := noError(kernel.NewAffine(linear.Expendable{CSR: m}, q))
	for _, test := range []struct {
		set      kernel.Set
		maxIter  int
		reorders bool
	}{{kernel.Orthant(), 10, false}, {kernel.Orthant(), 1000, true}, {noError(kernel.NewSimplex(1)), 1000, false}} {
		s := noError(New(f, test.set, ringSize, Settings{MaxIter: test.maxIter}))
		if s.Close(); (s.problem.reordering != nil) != test.reorders {
			t.Errorf("%d iterations over %T: reordering is %v", test.maxIter, test.set, !test.reorders)
		}
	}
	got := make([]float64, ringSize)
	if f.Eval(got, q); !slices.Equal(got, want) {
		t.Error("the operator has changed")
	}
}
