// Package workload generates large contact and transport problems, for benchmarks
// and tests. Those that come from differential equations are in package pde.
package workload

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/sparse"
)

// Grains is F(x) = Bᵀ·diag(Weights)·B·x + Q over cones of three unknowns with the
// coefficient Mu. x holds the impulses at the contacts, and B has six rows for each body.
type Grains struct {
	B          *sparse.CSR
	Weights, Q []float64
	Mu         float64
}

// NewGrains returns touching spheres of very different masses under gravity, with
// about n unknowns.
func NewGrains(n int, rng *rand.Rand) Grains {
	const jitter, touching, gravity = 0.2, 1.3, -0.01
	k := max(int(math.Round(math.Cbrt(float64(n)/14))), 2)
	place := func(body int) r3.Vec {
		return r3.Vec{X: float64(body / (k * k)), Y: float64(body / k % k), Z: float64(body % k)}
	}
	g, centres := Grains{Mu: 0.3}, make([]r3.Vec, k*k*k)
	for body := range centres {
		shift := r3.Vec{X: 2*rng.Float64() - 1, Y: 2*rng.Float64() - 1, Z: 2*rng.Float64() - 1}
		centres[body] = r3.Add(place(body), r3.Scale(jitter, shift))
		mobility := math.Pow(10, 3*rng.Float64()-1.5)
		g.Weights = append(g.Weights, mobility, mobility, mobility, 10*mobility, 10*mobility, 10*mobility)
	}

	var entries triplet.List
	// touch adds a contact between two bodies, or between one and the ground.
	touch := func(normal r3.Vec, bodies ...int) {
		tangent := r3.Unit(r3.Cross(normal, r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()}))
		for _, axis := range []r3.Vec{normal, tangent, r3.Cross(normal, tangent)} {
			turn := r3.Cross(r3.Scale(-0.5, normal), axis)
			for side, body := range bodies {
				push := r3.Scale(float64(1-2*side), axis)
				for c, v := range [6]float64{push.X, push.Y, push.Z, turn.X, turn.Y, turn.Z} {
					entries.Add(6*body+c, len(g.Q), v)
				}
			}
			g.Q = append(g.Q, gravity*axis.Z*float64(2-len(bodies)))
		}
	}
	for body, centre := range centres {
		for neighbour := 14; neighbour < 27; neighbour++ {
			other := body + (neighbour/9-1)*k*k + (neighbour/3%3-1)*k + neighbour%3 - 1
			step := r3.Vec{X: float64(neighbour/9 - 1), Y: float64(neighbour/3%3 - 1), Z: float64(neighbour%3 - 1)}
			if other < 0 || other >= len(centres) || place(other) != r3.Add(place(body), step) {
				continue
			}
			if gap := r3.Sub(centre, centres[other]); r3.Norm(gap) <= touching {
				touch(r3.Unit(gap), body, other)
			}
		}
	}
	for body := 0; body < len(centres); body += k {
		touch(r3.Vec{Z: 1}, body)
	}
	g.B = must(sparse.FromTriplets(len(g.Weights), len(g.Q), entries.Row, entries.Col, entries.Val))
	return g
}

// Pile returns Bᵀ·diag(Weights)·B multiplied out, without its zeros.
func (g Grains) Pile() *sparse.CSR {
	n := len(g.Q)
	start, col, val := huge.Make[int64](1, n+1), huge.Make[int32](0, 64*n), huge.Make[float64](0, 64*n)
	sums, seenIn := make([]float64, n), slices.Repeat([]int{-1}, n)
	rowStart, contacts, factors := g.B.Raw()
	var touched []int32
	g.B.Transpose().DoRows(0, n, func(i int, motions []int32, own []float64) {
		touched = touched[:0]
		for m, motion := range motions {
			for k := rowStart[motion]; k < rowStart[motion+1]; k++ {
				j := contacts[k]
				if seenIn[j] != i {
					seenIn[j], sums[j], touched = i, 0, append(touched, j)
				}
				sums[j] += own[m] * g.Weights[motion] * factors[k]
			}
		}
		slices.Sort(touched)
		for _, j := range touched {
			if sums[j] != 0 {
				col, val = append(col, j), append(val, sums[j])
			}
		}
		start = append(start, int64(len(val)))
	})
	return must(sparse.NewCSR(n, n, start, col, val))
}

// must takes a matrix whose indices are in range by construction.
func must(m *sparse.CSR, err error) *sparse.CSR {
	if err != nil {
		panic(err)
	}
	return m
}
