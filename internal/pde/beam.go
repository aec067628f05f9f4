package pde

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Beam is an elastic cantilever of about n unknowns, 16 times as long as thick, that
// sags onto an uneven floor (Signorini's problem). Its elements are trilinear cubes.
func Beam(n int, rng *rand.Rand) Problem {
	k := max(int(math.Round(math.Cbrt(float64(n)/48))), 2)
	b := block{16 * k, k, k}
	// The nodes of the first layer are clamped, and so are no unknowns.
	clamped := k * k
	n = 3 * (b[0]*k*k - clamped)
	m := FromRows(n, 81, func(i int, put func(j int, v float64)) {
		from := b.place(i/3 + clamped)
		for neighbour := range 27 {
			to := [3]int{from[0] + neighbour/9 - 1, from[1] + neighbour/3%3 - 1, from[2] + neighbour%3 - 1}
			if to[0] < 1 || to[0] == b[0] || min(to[1], to[2]) < 0 || max(to[1], to[2]) == k {
				continue
			}
			for component := range 3 {
				put(3*((to[0]*k+to[1])*k+to[2]-clamped)+component, b.stiffness(from, to, i%3, component))
			}
		}
	})
	p := overOrthant(m, make([]float64, n))
	p.Lower = slices.Repeat([]float64{math.Inf(-1)}, n)
	waves := uniform(rng, 0.5, 1)
	for node := range n / 3 {
		at := b.place(node + clamped)
		x, y, z := float64(at[0]), float64(at[1]), float64(at[2])
		p.Coordinates = append(p.Coordinates, x, y, z)
		if p.Q[3*node+2] = 1e-4 / float64(k*k); z == 0 {
			p.Lower[3*node+2] = -0.2 - 0.05*math.Sin((waves*x+y)/float64(k))
		}
	}
	return p
}

// block holds how many nodes a body has along each axis.
type block [3]int

func (b block) place(node int) [3]int {
	return [3]int{node / (b[1] * b[2]), node / b[2] % b[1], node % b[2]}
}

// stiffness returns the entry between component u of one node and v of another.
func (b block) stiffness(from, to [3]int, u, v int) float64 {
	const lambda, mu = 1.5, 1.0
	// term integrates ∂φ/∂u of the first node times ∂φ/∂v of the second.
	term := func(u, v int) float64 {
		product := 1.0
		for axis, nodes := range b {
			product *= hatIntegral(nodes, from[axis], to[axis], axis == u, axis == v)
		}
		return product
	}
	entry := lambda*term(u, v) + mu*term(v, u)
	if u == v {
		entry += mu * (term(0, 0) + term(1, 1) + term(2, 2))
	}
	return entry
}

// hatIntegral integrates the product of the hat functions of nodes i and j on a
// line, each differentiated or not.
func hatIntegral(nodes, i, j int, slopeI, slopeJ bool) (sum float64) {
	for cell := max(i-1, j-1, 0); cell <= min(i, j, nodes-2); cell++ {
		// Over the cell, each has the mean ½ and the slope ±1.
		u, v := float64(2*(i-cell)-1), float64(2*(j-cell)-1)
		switch {
		case slopeI && slopeJ:
			sum += u * v
		case slopeI:
			sum += u / 2
		case slopeJ:
			sum += v / 2
		default:
			sum += 0.25 + u*v/12
		}
	}
	return sum
}
