package factor

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// system is a test matrix as a list of rows.
type system struct {
	symmetric bool
	cols      [][]int32
	vals      [][]float64
	sign      []int8
}

func newSystem(n int, symmetric bool) *system {
	return &system{symmetric: symmetric, cols: make([][]int32, n), vals: make([][]float64, n), sign: make([]int8, n)}
}

func (s *system) add(i, j int, v float64) {
	s.cols[i], s.vals[i] = append(s.cols[i], int32(j)), append(s.vals[i], v)
}

// each visits the entries, and their mirror images if the matrix is symmetric.
func (s *system) each(visit func(i, j int, v float64)) {
	for i, cols := range s.cols {
		for k, j := range cols {
			visit(i, int(j), s.vals[i][k])
			if s.symmetric && int(j) != i {
				visit(int(j), i, s.vals[i][k])
			}
		}
	}
}

// dominate adds a dominant diagonal that is negative from row positive on.
func (s *system) dominate(positive int) *system {
	sums := make([]float64, len(s.cols))
	s.each(func(i, _ int, v float64) { sums[i] += math.Abs(v) })
	for i, sum := range sums {
		s.sign[i] = 1
		if i >= positive {
			s.sign[i] = -1
		}
		s.add(i, i, float64(s.sign[i])*(sum+0.1))
	}
	return s
}

func (s *system) compress() (start []int64, col []int32, val []float64) {
	start = []int64{0}
	for i := range s.cols {
		col, val = append(col, s.cols[i]...), append(val, s.vals[i]...)
		start = append(start, int64(len(col)))
	}
	return start, col, val
}

func (s *system) times(x []float64) []float64 {
	y := make([]float64, len(x))
	s.each(func(i, j int, v float64) { y[i] += v * x[j] })
	return y
}

func (s *system) dense() *mat.Dense {
	m := mat.NewDense(len(s.cols), len(s.cols), nil)
	s.each(func(i, j int, v float64) { m.Set(i, j, m.At(i, j)+v) })
	return m
}

func (s *system) analyze(tb testing.TB) (*Analysis, []float64) {
	tb.Helper()
	start, col, val := s.compress()
	a, err := Analyze(start, col, Options{Symmetric: s.symmetric})
	if err != nil {
		tb.Fatal(err)
	}
	return a, val
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

// grid couples the neighbours in a grid with the given sides.
func grid(symmetric bool, sides ...int) *system {
	n := 1
	for _, side := range sides {
		n *= side
	}
	s, step := newSystem(n, symmetric), 1
	for _, side := range sides {
		for i := range n {
			if i/step%side > 0 {
				s.add(i, i-step, -1)
				if !symmetric {
					s.add(i-step, i, -0.5)
				}
			}
		}
		step *= side
	}
	return s.dominate(n)
}

// transport is the KKT matrix of a transport problem with k sources and k sinks.
func transport(k int) *system {
	s := newSystem(k*k+2*k, true)
	for i := range k * k {
		s.add(k*k+i/k, i, 1)
		s.add(k*k+k+i%k, i, 1)
	}
	return s.dominate(k * k)
}

// constrained is a KKT matrix with a diagonal Hessian and random constraints.
func constrained(symmetric bool, unknowns, constraints int, density float64) *system {
	s, rng := newSystem(unknowns+constraints, symmetric), seeded(1)
	for i := unknowns; i < unknowns+constraints; i++ {
		for j := range unknowns {
			if rng.Float64() < density {
				s.add(i, j, rng.NormFloat64())
				if !symmetric {
					s.add(j, i, rng.NormFloat64())
				}
			}
		}
	}
	return s.dominate(unknowns)
}

// semidefinite is a sum of random terms on two unknowns each. It is monotone but
// perhaps singular once the rows from positive on have changed sign.
func semidefinite(rng *rand.Rand, symmetric bool, n, positive, terms int) *system {
	s := newSystem(n, symmetric)
	for i := range s.sign {
		if s.sign[i] = 1; i >= positive {
			s.sign[i] = -1
		}
	}
	for range terms {
		i, j, u, v := rng.IntN(n), rng.IntN(n), rng.NormFloat64(), rng.NormFloat64()
		ofI, ofJ := float64(s.sign[i]), float64(s.sign[j])
		switch {
		case i == j:
		case !symmetric && rng.IntN(2) == 0:
			s.add(i, j, ofI*5*u)
			s.add(j, i, -ofJ*5*u)
		case symmetric && ofI != ofJ:
			s.add(i, j, 5*u)
		default:
			s.add(i, i, ofI*u*u)
			s.add(j, j, ofJ*v*v)
			if s.add(i, j, ofI*u*v); !symmetric {
				s.add(j, i, ofJ*u*v)
			}
		}
	}
	return s
}

// scattered has entries anywhere, some of them repeated, and a few long rows.
func scattered(rng *rand.Rand, symmetric bool, n, entries, longRows int) *system {
	s := newSystem(n, symmetric)
	for range entries {
		s.add(rng.IntN(n), rng.IntN(n), rng.NormFloat64())
	}
	for range longRows {
		i := rng.IntN(n)
		for range rng.IntN(2 * n) {
			s.add(i, rng.IntN(n), rng.NormFloat64())
		}
	}
	return s.dominate(rng.IntN(n + 1))
}
