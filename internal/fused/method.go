package fused

import "github.com/varineq/varineq/simd"

// ClampResidual stores x − P(x − step·grad) in dst, where P clamps to [lo, hi].
// It never forms x − step·grad, in which a large x would swallow the step.
func ClampResidual(dst, x []float64, step float64, grad []float64, lo, hi float64) {
	clampResidual(dst, x, step, grad, lo, hi)
}

func clampResidualGo(dst, x []float64, step float64, grad []float64, lo, hi float64) {
	for i, v := range x {
		dst[i] = min(max(step*grad[i], v-hi), v-lo)
	}
}

// ClampResidualEach is ClampResidual with bounds for each entry.
func ClampResidualEach(dst, x []float64, step float64, grad, lo, hi []float64) {
	clampResidualEach(dst, x, step, grad, lo, hi)
}

func clampResidualEachGo(dst, x []float64, step float64, grad, lo, hi []float64) {
	for i, v := range x {
		dst[i] = min(max(step*grad[i], v-hi[i]), v-lo[i])
	}
}

// ReflectSums stores y⁺ = 2x⁺ − x in yNext, and returns ‖x⁺ − x‖²,
// ⟨grad, y − x⁺⟩, ‖y − x⁺‖² and ‖y⁺ − y‖².
func ReflectSums(yNext, xNext, x, y, grad []float64) (move, inner, gap, shift float64) {
	return reflectSums(yNext, xNext, x, y, grad)
}

func reflectSumsGo(yNext, xNext, x, y, grad []float64) (move, inner, gap, shift float64) {
	for i, next := range xNext {
		d, g := next-x[i], y[i]-next
		move, inner, gap, shift = move+d*d, inner+grad[i]*g, gap+g*g, shift+(d-g)*(d-g)
		yNext[i] = next + d
	}
	return move, inner, gap, shift
}

// ClampReflectSums stores in xNext the step from x within [lo, hi], and goes on as
// ReflectSums does, in one loop.
func ClampReflectSums(yNext, xNext, x, y, grad []float64, step, lo, hi float64) (move, inner, gap, shift float64) {
	return clampReflectSums(yNext, xNext, x, y, grad, step, lo, hi)
}

func clampReflectSumsGo(yNext, xNext, x, y, grad []float64, step, lo, hi float64) (move, inner, gap, shift float64) {
	simd.ClampStep(xNext, x, step, grad, lo, hi)
	return reflectSumsGo(yNext, xNext, x, y, grad)
}

// Extrapolate takes in yNext the point x⁺ that a step from y has reached. It
// stores x⁺ in x and x⁺ + β(x⁺ − x) in yNext. With p = (y − x⁺)/weight, it
// returns ⟨p, y − x⁺⟩ and ⟨p, x⁺ − x⟩. A nil weight is 1.
func Extrapolate(x, yNext, y, weight []float64, beta float64) (pull, uphill float64) {
	if weight == nil {
		return extrapolate(x, yNext, y, beta)
	}
	return extrapolateWeighted(x, yNext, y, weight, beta)
}

func extrapolateGo(x, yNext, y []float64, beta float64) (pull, uphill float64) {
	return extrapolateWeightedGo(x, yNext, y, nil, beta)
}

func extrapolateWeightedGo(x, yNext, y, weight []float64, beta float64) (pull, uphill float64) {
	for i, next := range yNext {
		p, move := y[i]-next, next-x[i]
		if weight != nil {
			p /= weight[i]
		}
		pull, uphill = pull+p*(y[i]-next), uphill+p*move
		x[i], yNext[i] = next, next+beta*move
	}
	return pull, uphill
}

// ClampExtrapolate takes the value of F at y in yNext, steps from y within
// [lo, hi] and extrapolates, in one loop.
func ClampExtrapolate(x, yNext, y []float64, step, beta, lo, hi float64) (pull, uphill float64) {
	return clampExtrapolate(x, yNext, y, step, beta, lo, hi)
}

func clampExtrapolateGo(x, yNext, y []float64, step, beta, lo, hi float64) (pull, uphill float64) {
	simd.ClampStep(yNext, y, step, yNext, lo, hi)
	return extrapolateGo(x, yNext, y, beta)
}

// WeightedDot returns Σ x[i]·y[i]/weight[i]. A nil weight is 1.
func WeightedDot(x, y, weight []float64) float64 {
	if weight == nil {
		return simd.Dot(x, y)
	}
	return weightedDot(x, y, weight)
}

func weightedDotGo(x, y, weight []float64) (sum float64) {
	for i, v := range x {
		sum += v / weight[i] * y[i]
	}
	return sum
}

// WeightedSquaredDistance returns Σ (x[i] − y[i])²/weight[i]. A nil weight is 1.
func WeightedSquaredDistance(x, y, weight []float64) float64 {
	if weight == nil {
		return simd.SquaredDistance(x, y)
	}
	return weightedSquaredDistance(x, y, weight)
}

func weightedSquaredDistanceGo(x, y, weight []float64) (sum float64) {
	for i, v := range x {
		d := v - y[i]
		sum += d / weight[i] * d
	}
	return sum
}
