package engine

import "math"

// NormEstimate estimates ‖DMD‖₂ for an affine F, at most 10% too high and very
// unlikely to be 10% too low. It is power iteration on MᵀM, in units of a bound,
// and can be left and taken up again. The zero value has not begun.
type NormEstimate struct {
	bound, length, ratio float64
	rounds               int // that are left
}

// Advance does what is left, and reports whether that is done. After each round
// it asks stop whether to leave the rest for later. It overwrites u, and keeps
// its state in v.
func (n *NormEstimate) Advance(e *Engine, w Metric, u, v *Vec, stop func() bool) (done bool) {
	for !n.isDone() {
		if n.bound == 0 {
			n.bound, n.rounds = e.normBound(w, u, v), e.powerRounds()
			e.NoiseIn(v, w)
			n.length = math.Sqrt(e.WeightedDot(v, v, w).Value())
		} else {
			n.round(e, w, u, v)
		}
		if !n.isDone() && stop() {
			return false
		}
	}
	return true
}

func (n *NormEstimate) isDone() bool {
	return n.bound != 0 && !(n.rounds > 0 && normMargin*n.ratio < 1 && n.length > 0)
}

func (n *NormEstimate) round(e *Engine, w Metric, u, v *Vec) {
	e.MulVec(u, v)
	e.Scale(u, 1/n.bound/n.length, u)
	e.Weigh(u, w)
	image := math.Sqrt(e.WeightedDot(u, u, w).Value())
	e.MulTrans(v, u)
	e.Scale(v, 1/n.bound, v)
	e.Weigh(v, w)
	n.length = math.Sqrt(e.WeightedDot(v, v, w).Value())
	n.ratio, n.rounds = n.length/image, n.rounds-1
}

// Value returns the estimate, once it is done.
func (n *NormEstimate) Value() float64 {
	if normMargin*n.ratio < 1 {
		return n.bound * normMargin * n.ratio
	}
	return n.bound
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
func (e *Engine) normBound(w Metric, d, sums *Vec) float64 {
	maxRow := e.affine.Survey().Sums.Greatest
	if maxRow == 0 {
		return 1
	}
	if e.squareRoot(d, w); w.IsWeighted() {
		e.rowSizes(sums, d, sumOfRow)
		maxRow = e.peak(sums)
	}
	e.absMulTrans(sums, d)
	e.Weigh(sums, Weighted(d))
	return math.Sqrt(maxRow) * math.Sqrt(e.peak(sums))
}

// Skewness returns ‖Kv‖/‖Sv‖ for a random v, where S and K are the symmetric
// and skew parts of DMD's block on Lead. It is infinite if S is zero. It
// overwrites u, v and z.
func (e *Engine) Skewness(w Metric, u, v, z *Vec) float64 {
	defer e.On(Both)
	e.Zero(z)
	e.On(Lead)
	e.NoiseIn(z, w)
	e.Scale(z, 1/e.Unit(), z)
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
