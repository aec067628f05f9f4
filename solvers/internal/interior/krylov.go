package interior

import (
	"math"

	"github.com/varineq/varineq/simd"
)

// krylov is the room for the generalized conjugate residual method.
type krylov struct {
	residual []float64 // weighted
	// The directions, and their weighted images, which are orthonormal.
	directions, images [][]float64
}

// krylovDepth returns how many directions are kept for a system of this order.
func krylovDepth(order int) int { return min(max(int(4e6)/order, 3), 20) }

func (k *krylov) reset(order int) {
	if len(k.residual) == order {
		return
	}
	*k = krylov{residual: make([]float64, order)}
	for range krylovDepth(order) {
		k.directions, k.images = append(k.directions, make([]float64, order)), append(k.images, make([]float64, order))
	}
}

// solve solves (M + Θ)x = b until no weighted residual exceeds tol, or progress
// ends. b must be zero at fixed unknowns.
//
// Plain refinement would crawl along the eigenvectors of M + Θ that are weaker than
// the proximal terms. They are few, so this takes about a step for each.
func (s *newton) solve(x, b []float64, tol float64) {
	// Progress has ended after mostIdle steps that remove less than leastGain of the residual.
	const leastGain, mostIdle = 0.1, 2
	r := s.residual
	s.precondition(x, b)
	s.mul(r, x)
	for i, w := range s.weight {
		r[i] = w * (b[i] - r[i])
	}
	worst, idle := simd.MaxAbs(r), 0
	for k := 0; k < len(s.directions) && worst > tol && !s.stop(); k++ {
		direction, image := s.directions[k], s.images[k]
		for i, w := range s.weight {
			image[i] = r[i] / w
		}
		s.precondition(direction, image)
		s.mul(image, direction)
		simd.Mul(image, image, s.weight)
		for j := range k {
			overlap := simd.Dot(image, s.images[j])
			simd.Combine(image, 1, image, -overlap, s.images[j])
			simd.Combine(direction, 1, direction, -overlap, s.directions[j])
		}
		length := math.Sqrt(simd.Dot(image, image))
		step := simd.Dot(image, r) / length
		if gain := step * step / simd.Dot(r, r); !(gain > leastGain) {
			if idle++; idle >= mostIdle || !(gain > 0) {
				break
			}
		} else {
			idle = 0
		}
		simd.Scale(image, 1/length, image)
		simd.Scale(direction, 1/length, direction)
		simd.Combine(x, 1, x, step, direction)
		simd.Combine(r, 1, r, -step, image)
		worst = simd.MaxAbs(r)
	}
}
