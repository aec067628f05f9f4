package engine

import (
	"math"

	"github.com/varineq/varineq/internal/linear"
)

// NormEstimate estimates ‖DMD‖₂ for an affine F, at most 10% too high and very
// unlikely to be 10% too low. It is power iteration on MᵀM, and can be left and
// taken up again. The zero value has not begun.
//
// Without a transpose it iterates on M, and takes the most by which that has
// stretched a vector. That is too low for an M that is not normal, so it is raised
// by up to half where the symmetric and the skew part are of one size.
type NormEstimate struct {
	// Symmetric promises that DMD is, so that M can stand in for its transpose.
	Symmetric bool

	// unit is what the rest is measured in. It bounds the norm if M has entries.
	unit    float64
	isBound bool

	margin, length, ratio float64
	rounds                int // that are left
}

// Advance does what is left, and reports whether that is done. After each round
// it asks stop whether to leave the rest for later. It overwrites u, and keeps
// its state in v.
func (n *NormEstimate) Advance(e *Engine, w Metric, u, v *Vec, stop func() bool) (done bool) {
	for !n.isDone() {
		switch {
		case n.unit == 0:
			n.begin(e, w, u, v)
		case e.hasTranspose():
			image := n.multiply(e, w, u, v)
			n.multiplyBack(e, w, u, v, image)
		default:
			n.length, n.rounds = n.multiply(e, w, u, v), n.rounds-1
			n.ratio = max(n.ratio, n.length)
			e.Copy(v, u)
		}
		if !n.isDone() && stop() {
			return false
		}
	}
	return true
}

func (n *NormEstimate) begin(e *Engine, w Metric, u, v *Vec) {
	n.unit, n.isBound, n.margin, n.rounds = e.Unit(), e.implicit == nil, normMargin, e.powerRounds()
	n.Symmetric = n.Symmetric || !w.IsWeighted() && e.affine.Survey().IsSymmetric()
	if n.isBound {
		n.unit = e.normBound(w, n.Symmetric, u, v)
	}
	if e.NoiseIn(v, w); !e.hasTranspose() {
		e.Scale(e.trial, 1/n.unit, v)
		skewness := e.skewnessOfProducts(w, u, e.image, e.trial)
		n.margin *= 1 + min(skewness, 1/skewness)/2
	}
	n.length = math.Sqrt(e.WeightedDot(v, v, w).Value())
}

func (n *NormEstimate) isDone() bool {
	return n.unit != 0 && (n.rounds == 0 || n.meetsBound() || !(n.length > 0))
}

// meetsBound reports whether the bound is as good as any estimate. So it is for M = 0.
func (n *NormEstimate) meetsBound() bool { return n.isBound && !(normMargin*n.ratio < 1) }

// multiply stores in u the image of v's direction, and returns its length.
func (n *NormEstimate) multiply(e *Engine, w Metric, u, v *Vec) (image float64) {
	e.MulVec(u, v)
	e.Scale(u, 1/n.unit/n.length, u)
	e.Weigh(u, w)
	return math.Sqrt(e.WeightedDot(u, u, w).Value())
}

func (n *NormEstimate) multiplyBack(e *Engine, w Metric, u, v *Vec, image float64) {
	if n.Symmetric {
		e.MulVec(v, u)
	} else {
		e.MulTrans(v, u)
	}
	e.Scale(v, 1/n.unit, v)
	e.Weigh(v, w)
	n.length = math.Sqrt(e.WeightedDot(v, v, w).Value())
	n.ratio, n.rounds = n.length/image, n.rounds-1
}

// Value returns the estimate, once it is done.
func (n *NormEstimate) Value() float64 {
	if n.meetsBound() || !(n.ratio > 0) {
		return n.unit
	}
	return n.unit * n.margin * n.ratio
}

// normMargin is the factor by which an estimate of a norm is raised.
const normMargin = 1.1

// powerRounds is how many rounds an estimate takes. A singular value normMargin²
// above it gains normMargin⁸ in weight each round, from about 1/n.
func (e *Engine) powerRounds() int { return 4 + int(math.Log(e.total())/(8*math.Log(normMargin))) }

// NoiseIn queues a vector that favours no direction in the norm of w.
func (e *Engine) NoiseIn(dst *Vec, w Metric) {
	e.Noise(dst)
	if w.IsWeighted() {
		e.push(&op{dst: dst, x: w.w, run: func(o *op, t *tile) {
			part := t.of(o.dst)
			for i, weight := range t.of(o.x) {
				part[i] *= math.Sqrt(weight)
			}
		}})
	}
}

// normBound returns √(‖DMD‖₁‖DMD‖∞) ≥ ‖DMD‖₂, or 1 if M = 0. It overwrites d and sums.
func (e *Engine) normBound(w Metric, symmetric bool, d, sums *Vec) float64 {
	maxRow := e.affine.Survey().Sums.Greatest
	if maxRow == 0 {
		return 1
	}
	if e.squareRoot(d, w); w.IsWeighted() {
		e.rowSizes(sums, d, sumOfRow)
		maxRow = e.peak(sums)
	}
	if symmetric || e.isBilinear() {
		return maxRow
	}
	e.absMulTrans(sums, d)
	e.Weigh(sums, Weighted(d))
	return math.Sqrt(maxRow) * math.Sqrt(e.peak(sums))
}

// isBilinear reports whether M is [0 Aᵀ; −A 0].
func (e *Engine) isBilinear() bool {
	blocks, ok := e.affine.Matrix().(linear.Partitioned)
	if !ok {
		return false
	}
	corner, _, _ := blocks.Blocks()
	return linear.IsEmpty(corner)
}

// Skewness returns ‖Kv‖/‖Sv‖ for a random v, where S and K are the symmetric
// and skew parts of DMD's block on Lead. It is infinite if S is zero. It
// overwrites u, v and z.
func (e *Engine) Skewness(w Metric, u, v, z *Vec) float64 {
	// Among rows of very different sizes, the survey would miss the small ones' skew.
	const widestSpread = 1e5
	if s := e.affine.Survey(); e.implicit == nil && !e.isSaddle && s.IsSymmetric() && s.Sums.Greatest > 0 && s.Sums.Spread() <= widestSpread {
		return 0
	}
	defer e.On(Both)
	e.Zero(z)
	e.Zero(u)
	e.On(Lead)
	e.NoiseIn(z, w)
	e.Scale(z, 1/e.Unit(), z)
	if !e.hasTranspose() {
		return e.skewnessOfProducts(w, u, v, z)
	}
	e.MulVec(u, z)
	e.MulTrans(v, z)
	e.Combine(z, 1, u, -1, v)
	e.Combine(u, 1, u, 1, v)
	e.Weigh(z, w)
	e.Weigh(u, w)
	skew, symmetric := e.WeightedDot(z, z, w), e.WeightedDot(u, u, w)
	if symmetric.Value() == 0 {
		return math.Inf(1)
	}
	return math.Sqrt(skew.Value() / symmetric.Value())
}

// skewnessOfProducts is Skewness on the current side, from products with M only.
// On the other side u and z must be zero. For a random z, ‖Mz‖² is about
// ‖Sz‖² + ‖Kz‖², and ⟨z, M²z⟩ about their difference. That is exact if S or K is zero.
func (e *Engine) skewnessOfProducts(w Metric, u, v, z *Vec) float64 {
	e.MulVec(u, z)
	e.Weigh(u, w)
	e.MulVec(v, u)
	sum, difference := e.WeightedDot(u, u, w), e.Dot(z, v)
	symmetric := sum.Value() + difference.Value()
	if !(symmetric > 0) {
		return math.Inf(1)
	}
	return math.Sqrt(math.Abs(sum.Value()-difference.Value()) / symmetric)
}
