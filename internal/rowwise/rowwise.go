// Package rowwise defines the built-in problems whose rows have a formula, so
// that a process can build its own rows and no others.
package rowwise

import (
	"math"

	"github.com/varineq/varineq/internal/host/huge"
)

// Problem is an affine problem over [Lower, ∞)ⁿ that starts with every entry at Start.
type Problem struct {
	N            int
	Lower, Start float64
	// Row passes the entries of row i of M to put, in order of column.
	Row func(i int, put func(j int, v float64))
	// Q returns entry i of q. It is nil if q is zero.
	Q func(i int) float64
}

// Families holds the constructors by name. They take the number of unknowns.
var Families = map[string]func(size int) Problem{"obstacle": Obstacle, "antidiagonal": Antidiagonal}

// Obstacle is an obstacle problem with convection on the k×k interior nodes of
// the unit square, numbered line by line. It is an LCP with
//
//	M = I⊗T + T⊗I,  T = tridiag(−1−c, 2, −1+c),  c = min(6.4/k, 0.5),
//	q(s, t) = (sin 3πs · sin 2πt − 0.1)/k.
func Obstacle(size int) Problem {
	k := max(int(math.Round(math.Sqrt(float64(size)))), 1)
	c := min(6.4/float64(k), 0.5)
	alongS, alongT := make([]float64, k), make([]float64, k)
	for i := range k {
		at := float64(i+1) / float64(k+1)
		alongS[i], alongT[i] = math.Sin(3*math.Pi*at), math.Sin(2*math.Pi*at)
	}
	return Problem{
		N: k * k,
		Row: func(i int, put func(j int, v float64)) {
			line, node := i/k, i%k
			if line > 0 {
				put(i-k, -1-c)
			}
			if node > 0 {
				put(i-1, -1-c)
			}
			put(i, 4)
			if node < k-1 {
				put(i+1, -1+c)
			}
			if line < k-1 {
				put(i+k, -1+c)
			}
		},
		Q: func(i int) float64 { return (alongS[i/k]*alongT[i%k] - 0.1) / float64(k) },
	}
}

// Antidiagonal is Problem 1 of Malitsky (2015): F(x) = Ax over the whole space,
// where the antidiagonal of A is −1 above the diagonal and 1 below it.
func Antidiagonal(n int) Problem {
	return Problem{N: n, Lower: math.Inf(-1), Start: 1, Row: func(i int, put func(j int, v float64)) {
		if j := n - 1 - i; j != i {
			put(j, math.Copysign(1, float64(i-j)))
		}
	}}
}

// Rows returns the rows from first on as slices, which it reuses.
func Rows[I int32 | int64](p Problem, first int) func(i int) (col []I, val []float64) {
	var (
		col []I
		val []float64
	)
	put := func(j int, v float64) { col, val = append(col, I(j)), append(val, v) }
	return func(i int) ([]I, []float64) {
		col, val = col[:0], val[:0]
		p.Row(first+i, put)
		return col, val
	}
}

// Vectors returns count entries of q, or nil, and of the start, from first on.
func (p Problem) Vectors(first, count int) (q, start []float64) {
	start = huge.Floats(count)
	for i := 0; i < count && p.Start != 0; i++ {
		start[i] = p.Start
	}
	if p.Q != nil {
		q = huge.Floats(count)
		for i := range q {
			q[i] = p.Q(first + i)
		}
	}
	return q, start
}
