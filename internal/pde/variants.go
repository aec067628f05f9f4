package pde

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/sparse"
)

// Stencil is an obstacle problem on a grid with the given sides, of which the last
// varies fastest. weight gives the entry for a neighbour at offsets from −1 to 1.
func Stencil(sides []int, weight func(offset []int) float64, rng *rand.Rand) Problem {
	n, neighbours := 1, 1
	for _, side := range sides {
		n, neighbours = n*side, 3*neighbours
	}
	load, q, offset := NewLoad(rng), make([]float64, n), make([]int, len(sides))
	m := FromRows(n, 2*len(sides)+1, func(i int, put func(j int, v float64)) {
		for neighbour := range neighbours {
			j, stride, digits, inside := i, 1, neighbour, true
			for axis, side := range slices.Backward(sides) {
				offset[axis] = digits%3 - 1
				place := i/stride%side + offset[axis]
				inside = inside && 0 <= place && place < side
				j, stride, digits = j+offset[axis]*stride, stride*side, digits/3
			}
			if inside {
				put(j, weight(offset))
			}
		}
		first, last := float64(sides[0]), sides[len(sides)-1]
		q[i] = load.at((float64(i/(n/sides[0]))+0.5)/first, (float64(i%last)+0.5)/float64(last)) / (first * first)
	})
	return overOrthant(m, q)
}

// Axial returns the weights of central differences, with a conductivity for each
// axis and the same cell Péclet number along all.
func Axial(peclet float64, conductivity ...float64) func(offset []int) float64 {
	return func(offset []int) (weight float64) {
		moves := 0
		for axis, step := range offset {
			if step != 0 {
				weight, moves = conductivity[axis]*(peclet*float64(step)-1), moves+1
			} else if moves == 0 {
				weight += 2 * conductivity[axis]
			}
		}
		if moves > 1 {
			return 0
		}
		return weight
	}
}

// Full gives the weights of the stencil that joins a node to all around it.
func Full(offset []int) float64 {
	if slices.Min(offset) == 0 && slices.Max(offset) == 0 {
		return math.Pow(3, float64(len(offset))) - 1
	}
	return -1
}

// InUnits returns p for the unknowns x/d, whose matrix is DMD.
func (p Problem) InUnits(d []float64) Problem {
	n := len(p.Q)
	scaled := Problem{Q: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n)}
	scaled.M = FromRows(n, p.M.NNZ()/n+1, func(i int, put func(j int, v float64)) {
		p.M.DoRows(i, i+1, func(_ int, col []int32, val []float64) {
			for k, j := range col {
				put(int(j), d[i]*d[j]*val[k])
			}
		})
		scaled.Q[i], scaled.Lower[i], scaled.Upper[i] = p.Q[i]*d[i], min(p.Lower[i]/d[i], p.Upper[i]/d[i]), max(p.Lower[i]/d[i], p.Upper[i]/d[i])
	})
	return scaled
}

// Units draws n units whose logarithms are uniform within ±decades.
func Units(n int, decades float64, rng *rand.Rand) []float64 {
	d := make([]float64, n)
	for i := range d {
		d[i] = math.Pow(10, uniform(rng, -decades, decades))
	}
	return d
}

// Graph is an obstacle problem on the Laplacian of a graph with n nodes, which is
// singular. edges passes each edge to join once.
func Graph(n int, edges func(join func(i, j int, weight float64)), rng *rand.Rand) Problem {
	var entries triplet.List
	edges(func(i, j int, weight float64) {
		entries.Add(i, i, weight)
		entries.Add(j, j, weight)
		entries.Add(i, j, -weight)
		entries.Add(j, i, -weight)
	})
	// A positive mean presses the graph against the obstacle, so there is a solution.
	q := make([]float64, n)
	for i := range q {
		q[i] = rng.NormFloat64() + math.Sin(2*math.Pi*float64(i)/float64(n))
	}
	floats.AddConst(0.05-floats.Sum(q)/float64(n), q)
	return overOrthant(must(sparse.FromTriplets(n, n, entries.Row, entries.Col, entries.Val)), q)
}
