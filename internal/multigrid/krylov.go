package multigrid

import (
	"math"

	"github.com/varineq/varineq/simd"
)

// Krylov is preconditioned conjugate gradients in a form that also suits a matrix
// that is only positive definite: each direction p is made left conjugate to the
// last one, p₋ᵀAp = 0, and the step leaves the residual orthogonal to it.
type Krylov struct {
	h    *Hierarchy
	loop *Loop[*Krylov]
	// x solves, r is its residual, z the cycle's answer to r, and az and ap products.
	x, r, z, az, p, ap []float64
	alpha, beta        float64
	steps              int
	isLast             bool
}

// KrylovVectors is how many vectors NewKrylov allocates.
const KrylovVectors = 4

// NewKrylov returns a solver for the matrix of h.
func NewKrylov(h *Hierarchy) *Krylov {
	a := h.levels[0].a
	k := &Krylov{h: h, z: zeros[float64](a.n), az: zeros[float64](a.n), p: zeros[float64](a.n), ap: zeros[float64](a.n)}
	k.loop = NewLoop(k, a)
	return k
}

// Scratch returns two vectors that the caller may use between solves.
func (k *Krylov) Scratch() (u, v []float64) { return k.z, k.az }

// Goal says when a solve may end.
type Goal struct {
	// Reduction is the share of the error, in the energy norm, that may be left.
	Reduction float64
	MaxSteps  int
	// Stop is polled before each step but the first. It may be nil.
	Stop func() bool
}

// Solution describes the outcome of a solve.
type Solution struct {
	Steps int
	// Left is the share of the error that seems to be left. One step cannot tell.
	Left float64
	// IsNull means that the system has no solution, and that x is a long step
	// along the null space instead.
	IsNull bool
}

// A direction with less than nullShare of the energy that the diagonal alone
// would give it lies in the null space. Every nullStride-th row tells that.
const nullShare, nullStride = 1e-13, 13

// Solve stores in x a rough solution of A·x = b in the unknowns that are not fixed,
// and zero in the others, where b need only be finite. It overwrites b.
func (k *Krylov) Solve(x, b []float64, goal Goal) Solution {
	fine := k.h.levels[0]
	k.x, k.r = x, b
	// gain is the energy of a step. Those of all steps add up to that of the error.
	var total, gain, curvature float64
	left, isNull := 1.0, false
	for k.steps = 0; k.steps < goal.MaxSteps && left > goal.Reduction && !isNull; k.steps++ {
		if k.steps > 0 && goal.Stop != nil && goal.Stop() {
			break
		}
		fine.x, fine.b, fine.r = k.z, k.r, k.az
		fine.cycle(true)
		overlap, slope := k.loop.Sum((*Krylov).multiply)
		if k.steps == 0 {
			k.p, k.z, k.ap, k.az, curvature = k.z, k.p, k.az, k.ap, overlap
		} else {
			k.beta = -overlap / curvature
			curvature, slope = k.loop.Sum((*Krylov).turn)
		}
		size, _ := k.loop.Sum((*Krylov).size)
		if k.alpha = slope / curvature; curvature < nullShare*size {
			if k.steps > 0 || math.Abs(curvature) > nullShare*size {
				break
			}
			k.alpha, isNull = math.Copysign(1, slope), true
		}
		if !(k.alpha*slope <= math.MaxFloat64) {
			break
		}
		k.isLast = k.steps+1 == goal.MaxSteps
		k.loop.Each((*Krylov).step)
		ratio := k.alpha * slope / gain
		gain = k.alpha * slope
		if total += gain; ratio < 1 {
			left = min(math.Sqrt(gain/total*ratio/(1-ratio)), 1)
		}
	}
	if k.steps == 0 {
		clear(x)
	}
	k.x, k.r, fine.b = nil, nil, nil
	return Solution{k.steps, left, isNull}
}

// size estimates pᵀDp.
func (k *Krylov) size(lo, hi int) (size, _ float64) {
	a := k.h.Matrix()
	for i := lo; i < hi; i += nullStride {
		size += k.p[i] * a.Diagonal(i) * k.p[i]
	}
	return nullStride * size, 0
}

// multiply stores Az, and returns pᵀAz. In the first step p is z, and it returns
// pᵀr too. The rows of fixed unknowns count for nothing, since p is zero there.
func (k *Krylov) multiply(lo, hi int) (overlap, slope float64) {
	k.h.Matrix().MulRows(k.az, k.z, nil, lo, hi)
	if z := k.z[lo:hi]; k.steps == 0 {
		return simd.Dot(z, k.az[lo:hi]), simd.Dot(z, k.r[lo:hi])
	}
	return simd.Dot(k.p[lo:hi], k.az[lo:hi]), 0
}

// turn sets p = z + βp, and returns pᵀAp and pᵀr.
func (k *Krylov) turn(lo, hi int) (curvature, slope float64) {
	p, ap := k.p[lo:hi], k.ap[lo:hi]
	simd.Combine(p, 1, k.z[lo:hi], k.beta, p)
	simd.Combine(ap, 1, k.az[lo:hi], k.beta, ap)
	return simd.Dot(p, ap), simd.Dot(p, k.r[lo:hi])
}

func (k *Krylov) step(lo, hi int) {
	x, r := k.x[lo:hi], k.r[lo:hi]
	if k.steps == 0 {
		simd.Scale(x, k.alpha, k.p[lo:hi])
	} else {
		simd.Combine(x, 1, x, k.alpha, k.p[lo:hi])
	}
	if !k.isLast {
		simd.Combine(r, 1, r, -k.alpha, k.ap[lo:hi])
	}
}

// Purify takes out of v what does not lie in the null space. It overwrites scratch.
func (k *Krylov) Purify(v, scratch []float64) {
	const cycles = 16
	fine := k.h.levels[0]
	k.x, k.r, fine.x, fine.b, fine.r = v, scratch, k.z, scratch, k.az
	for range cycles {
		k.loop.Each(func(k *Krylov, lo, hi int) { k.h.Matrix().MulRows(k.r, k.x, nil, lo, hi) })
		fine.cycle(true)
		k.loop.Each(func(k *Krylov, lo, hi int) { simd.Combine(k.x[lo:hi], 1, k.x[lo:hi], -1, k.z[lo:hi]) })
	}
	k.x, k.r, fine.b = nil, nil, nil
}
