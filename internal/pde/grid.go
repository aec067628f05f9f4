// Package pde generates obstacle and contact problems from partial differential
// equations, for the benchmarks and tests of large solves.
package pde

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/sparse"
)

// Problem is F(x) = Mx + Q over the box from Lower to Upper.
type Problem struct {
	M               *sparse.CSR
	Q, Lower, Upper []float64
	// Coordinates has three entries for each node of an elastic body.
	Coordinates []float64
}

// overOrthant returns the problem with x ≥ 0.
func overOrthant(m *sparse.CSR, q []float64) Problem {
	return Problem{M: m, Q: q, Lower: make([]float64, len(q)), Upper: slices.Repeat([]float64{math.Inf(1)}, len(q))}
}

// must takes a matrix whose indices are in range by construction.
func must(m *sparse.CSR, err error) *sparse.CSR {
	if err != nil {
		panic(err)
	}
	return m
}

// FromRows returns the n×n matrix whose entries row passes to put. Zeros are left out.
func FromRows(n, rowLength int, row func(i int, put func(j int, v float64))) *sparse.CSR {
	start, col, val := huge.Make[int64](1, n+1), huge.Make[int32](0, n*rowLength), huge.Make[float64](0, n*rowLength)
	put := func(j int, v float64) {
		if v != 0 {
			col, val = append(col, int32(j)), append(val, v)
		}
	}
	for i := range n {
		row(i, put)
		start = append(start, int64(len(val)))
	}
	return must(sparse.NewCSR(n, n, start, col, val))
}

func uniform(rng *rand.Rand, lo, hi float64) float64 { return lo + (hi-lo)*rng.Float64() }

// Load is the force sin aπs · sin bπt − 0.1 on the unit square, which presses
// part of it against the obstacle.
type Load struct{ A, B float64 }

// NewLoad draws both wave numbers from 2 to 4.
func NewLoad(rng *rand.Rand) Load { return Load{uniform(rng, 2, 4), uniform(rng, 2, 4)} }

func (l Load) at(s, t float64) float64 { return math.Sin(l.A*math.Pi*s)*math.Sin(l.B*math.Pi*t) - 0.1 }

// onGrid returns the forces on the k×k interior nodes, line by line.
func (l Load) onGrid(k int) []float64 {
	q, h := huge.Floats(k*k), 1/float64(k+1)
	for i := range q {
		q[i] = l.at(float64(i%k+1)*h, float64(i/k+1)*h) / float64(k*k)
	}
	return q
}

// Side returns the side of the square grid with about n nodes.
func Side(n int) int { return max(int(math.Round(math.Sqrt(float64(n)))), 1) }

// diffusion returns the 5-point matrix of a k×k grid. The edges from a node to
// those before it have the node's conductance.
func diffusion(k int, conductance func(line, node int) float64) *sparse.CSR {
	return FromRows(k*k, 5, func(i int, put func(j int, v float64)) {
		line, node := i/k, i%k
		own, right, above := conductance(line, node), conductance(line, node+1), conductance(line+1, node)
		if line > 0 {
			put(i-k, -own)
		}
		if node > 0 {
			put(i-1, -own)
		}
		put(i, 2*own+right+above)
		if node < k-1 {
			put(i+1, -right)
		}
		if line < k-1 {
			put(i+k, -above)
		}
	})
}

// Membrane is the obstacle problem on a uniform grid of about n nodes.
func Membrane(n int, rng *rand.Rand) Problem {
	k := Side(n)
	return overOrthant(diffusion(k, func(int, int) float64 { return 1 }), NewLoad(rng).onGrid(k))
}

// Rock is Membrane with a conductivity that varies by 1e6 between patches of 8×8 cells.
func Rock(n int, rng *rand.Rand) Problem {
	const patch, decades = 8, 3
	k := Side(n)
	across := k/patch + 1
	patches := make([]float64, across*across)
	for i := range patches {
		patches[i] = math.Pow(10, uniform(rng, -decades, decades))
	}
	m := diffusion(k, func(line, node int) float64 { return patches[line/patch*across+node/patch] })
	return overOrthant(m, NewLoad(rng).onGrid(k))
}
