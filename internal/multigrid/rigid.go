package multigrid

import (
	"math"

	"github.com/varineq/varineq/simd"
)

// The most modes that a hierarchy takes, and the most unknowns of a node.
const (
	MaxModes = 12
	MaxBlock = 6
)

// Modes are vectors that a matrix nearly annihilates, such as the constants of a
// Laplacian or the rigid motions of an elastic body. Smoothing cannot reduce
// them, so every coarse level must be able to represent them.
type Modes struct {
	// Block is how many neighbouring unknowns make a node, or 0 to find that out.
	Block int
	// Values has a row of Count entries for each unknown.
	Count  int
	Values []float64
}

func (m Modes) row(i int) []float64 { return m.Values[i*m.Count:][:m.Count] }

// RigidMotions returns the modes of a body whose nodes have block unknowns each,
// and axes coordinates each in points. They are a constant for each unknown of a
// node and, if there are enough of those to be displacements, the rotations.
func RigidMotions(points []float64, axes, block int) Modes {
	nodes, rotations := len(points)/axes, 0
	if block >= axes {
		rotations = axes * (axes - 1) / 2
	}
	m := Modes{block, block + rotations, make([]float64, nodes*block*(block+rotations))}
	// Turning about a node of the body keeps a far origin from costing digits.
	size := max(simd.MaxAbs(points), math.SmallestNonzeroFloat64)
	for node := range nodes {
		arm := func(axis int) float64 { return points[node*axes+axis]/size - points[axis]/size }
		for u := range block {
			m.row(node*block + u)[u] = 1
		}
		for u := range rotations {
			v := (u + 1) % axes
			m.row(node*block + u)[block+u], m.row(node*block + v)[block+u] = -arm(v), arm(u)
		}
	}
	return m
}
