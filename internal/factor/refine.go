package factor

import (
	"math"

	"github.com/varineq/varineq/simd"
)

// stallRatio is the part of the residual that a correction must remove for
// another to follow.
const stallRatio = 0.5

// Refine solves A·dst = b by iterative refinement, for the matrix with the values
// val, of which the factors may be those of a regularized version. After one
// solve it makes up to maxSteps corrections, until ‖b − A·dst‖∞ ≤ tol·‖b‖∞ or
// progress stalls. It keeps the best solution, and returns the norm of its
// residual and the corrections that it tried. dst must not be b.
func (f *Factors) Refine(dst, b, val []float64, tol float64, maxSteps int) (residual float64, steps int) {
	f.Solve(dst, b)
	residual = f.measure(dst, b, val)
	for goal := tol * maxNorm(b); residual > goal && steps < maxSteps; {
		steps++
		f.Solve(f.trial, f.residual)
		simd.Combine(f.trial, 1, f.trial, 1, dst)
		before, after := residual, f.measure(f.trial, b, val)
		if after < before {
			copy(dst, f.trial)
			residual = after
		}
		if !(after <= stallRatio*before) {
			break
		}
	}
	return residual, steps
}

// measure stores b − A·x in f.residual, and returns its norm.
func (f *Factors) measure(x, b, val []float64) float64 {
	a, r := f.analysis, f.residual
	copy(r, b)
	for i, own := range x {
		col := a.col[a.start[i]:a.start[i+1]]
		var sum float64
		for k, v := range val[a.start[i]:][:len(col)] {
			j := int(col[k])
			sum += v * x[j]
			if a.sides == 1 && j != i {
				r[j] -= v * own
			}
		}
		r[i] -= sum
	}
	return maxNorm(r)
}

// maxNorm returns ‖x‖∞, which is NaN if an entry is.
func maxNorm(x []float64) float64 {
	// Without their signs, numbers are ordered like their bits, and NaN is above them all.
	var peak uint64
	for _, v := range x {
		peak = max(peak, math.Float64bits(v)<<1)
	}
	return math.Float64frombits(peak >> 1)
}
