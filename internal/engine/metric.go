package engine

import (
	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/simd"
)

// Metric gives each unknown a weight w, which makes a step x − λw∘F(x). That is
// a plain step on the problem with the matrix DMD, D = √w, which is as monotone
// as M. Distances have the norm ‖v‖² = Σ v²/w. The zero Metric is Euclidean.
type Metric struct{ w *Vec }

// Weighted returns the metric with the weights that w holds at the time of use.
// They must be positive, and constant within each block of the set.
func Weighted(w *Vec) Metric { return Metric{w} }

// IsWeighted reports whether the metric is not the Euclidean one.
func (m Metric) IsWeighted() bool { return m.w != nil }

// Weights runs the queue and returns those of m, or nil for the Euclidean metric.
func (e *Engine) Weights(m Metric) []float64 {
	if !m.IsWeighted() {
		return nil
	}
	return e.Data(m.w)
}

// Weigh queues v = w∘v.
func (e *Engine) Weigh(v *Vec, m Metric) {
	if m.IsWeighted() {
		e.push(&op{dst: v, x: m.w, run: func(o *op, t *tile) { simd.Mul(t.of(o.dst), t.of(o.dst), t.of(o.x)) }})
	}
}

// WeightedDot queues Σ x·y/w.
func (e *Engine) WeightedDot(x, y *Vec, m Metric) Sum {
	return e.push(&op{x: x, y: y, w: m.w, sums: 1, run: func(o *op, t *tile) {
		t.sums[o.slot] = fused.WeightedDot(t.of(o.x), t.of(o.y), t.weights(o.w))
	}})
}

// WeightedDistance queues Σ (x − y)²/w.
func (e *Engine) WeightedDistance(x, y *Vec, m Metric) Sum {
	return e.push(&op{x: x, y: y, w: m.w, sums: 1, run: func(o *op, t *tile) {
		t.sums[o.slot] = fused.WeightedSquaredDistance(t.of(o.x), t.of(o.y), t.weights(o.w))
	}})
}

// Momentum queues the update of an accelerated gradient method. With g on entry
// in yNext,
//
//	x⁺ = P(y − step·w∘g),  y⁺ = x⁺ + β(x⁺ − x).
//
// It returns ‖y − x⁺‖² and ⟨y − x⁺, x⁺ − x⟩, in the metric.
func (e *Engine) Momentum(x, yNext, y *Vec, m Metric, step, beta float64) (pull, uphill Sum) {
	o := op{dst: x, dst2: yNext, y: y, w: m.w, a: step, b: beta, sums: 2, phase: phaseProjection, run: momentumTile}
	if !m.IsWeighted() && e.isLocal() {
		e.count(&e.Counts.Projections)
	} else {
		e.Weigh(yNext, m)
		e.Step(yNext, y, step, yNext)
		o.run, o.phase = extrapolateTile, phaseRest
	}
	pull = e.push(&o)
	return pull, pull.next(1)
}

func momentumTile(o *op, t *tile) {
	yNext, y := t.of(o.dst2), t.of(o.y)
	if t.isInterval {
		t.sums[o.slot], t.sums[o.slot+1] = fused.ClampExtrapolate(t.of(o.dst), yNext, y, o.a, o.b, t.bounds.Lower, t.bounds.Upper)
		return
	}
	t.step(yNext, y, o.a, yNext)
	extrapolateTile(o, t)
}

func extrapolateTile(o *op, t *tile) {
	t.sums[o.slot], t.sums[o.slot+1] = fused.Extrapolate(t.of(o.dst), t.of(o.dst2), t.of(o.y), t.weights(o.w), o.b)
}
