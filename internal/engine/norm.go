package engine

import "math"

// Lipschitz returns an estimate of ‖DMD‖₂ for an affine F, at most 10% too high
// and very unlikely to be 10% too low. It overwrites u and v. If stop reports
// true, it returns at once with a value that must not be used.
func (e *Engine) Lipschitz(w Metric, u, v *Vec, stop func() bool) float64 {
	bound := e.normBound(w, u, v, stop)
	if stop() {
		return 1
	}
	// Power iteration on MᵀM, in units of the bound.
	rounds := e.powerRounds()
	e.noiseIn(v, w)
	length := math.Sqrt(e.WeightedDot(v, v, w).Value())
	estimate := 0.0
	for ; rounds > 0 && normMargin*estimate < 1 && length > 0; rounds-- {
		if stop() {
			return bound
		}
		e.MulVec(u, v)
		e.Scale(u, 1/bound/length, u)
		e.Weigh(u, w)
		image := math.Sqrt(e.WeightedDot(u, u, w).Value())
		e.MulTrans(v, u)
		e.Scale(v, 1/bound, v)
		e.Weigh(v, w)
		length = math.Sqrt(e.WeightedDot(v, v, w).Value())
		estimate = length / image
	}
	if normMargin*estimate < 1 {
		return bound * normMargin * estimate
	}
	return bound
}

// normMargin is the factor by which an estimate of a norm is raised.
const normMargin = 1.1

// powerRounds is how many rounds an estimate takes. A singular value normMargin²
// above it gains normMargin⁸ in weight each round, from about 1/n.
func (e *Engine) powerRounds() int { return 4 + int(math.Log(e.total())/(8*math.Log(normMargin))) }

// noiseIn queues a vector that favours no direction in the norm of w.
func (e *Engine) noiseIn(dst *Vec, w Metric) {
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
func (e *Engine) normBound(w Metric, d, sums *Vec, stop func() bool) float64 {
	maxRow := e.affine.Survey().Sums.Greatest
	if maxRow == 0 {
		return 1
	}
	if e.squareRoot(d, w); w.IsWeighted() {
		e.rowSizes(sums, d, sumOfRow)
		maxRow = e.peak(sums)
	}
	e.absMulTrans(sums, d, stop)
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
	e.noiseIn(z, w)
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
