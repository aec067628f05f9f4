package engine

import (
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/simd"
)

// In all operations dst may be any of the arguments, unless it says otherwise.

// Zero queues dst = 0.
func (e *Engine) Zero(dst *Vec) {
	e.push(&op{dst: dst, run: func(o *op, t *tile) { clear(t.of(o.dst)) }})
}

// Fill queues dst = a.
func (e *Engine) Fill(dst *Vec, a float64) {
	e.push(&op{dst: dst, a: a, run: func(o *op, t *tile) {
		part := t.of(o.dst)
		clear(part)
		simd.Clamp(part, part, o.a, o.a)
	}})
}

// Copy queues dst = x.
func (e *Engine) Copy(dst, x *Vec) {
	e.push(&op{dst: dst, x: x, run: func(o *op, t *tile) { copy(t.of(o.dst), t.of(o.x)) }})
}

// Scale queues dst = a·x.
func (e *Engine) Scale(dst *Vec, a float64, x *Vec) {
	e.push(&op{dst: dst, a: a, x: x, run: func(o *op, t *tile) {
		simd.Scale(t.of(o.dst), o.a, t.of(o.x))
	}})
}

// Combine queues dst = a·x + b·y.
func (e *Engine) Combine(dst *Vec, a float64, x *Vec, b float64, y *Vec) {
	e.push(&op{dst: dst, a: a, x: x, b: b, y: y, run: func(o *op, t *tile) {
		simd.Combine(t.of(o.dst), o.a, t.of(o.x), o.b, t.of(o.y))
	}})
}

// AddScaledDiff queues dst = x + a·(y − z).
func (e *Engine) AddScaledDiff(dst, x *Vec, a float64, y, z *Vec) {
	e.push(&op{dst: dst, x: x, a: a, y: y, z: z, run: func(o *op, t *tile) {
		simd.AddScaledDiff(t.of(o.dst), t.of(o.x), o.a, t.of(o.y), t.of(o.z))
	}})
}

// Dot queues ⟨x, y⟩.
func (e *Engine) Dot(x, y *Vec) Sum {
	return e.push(&op{x: x, y: y, sums: 1, run: func(o *op, t *tile) {
		t.sums[o.slot] = simd.Dot(t.of(o.x), t.of(o.y))
	}})
}

// SquaredDistance queues ‖x − y‖².
func (e *Engine) SquaredDistance(x, y *Vec) Sum {
	return e.push(&op{x: x, y: y, sums: 1, run: func(o *op, t *tile) {
		t.sums[o.slot] = simd.SquaredDistance(t.of(o.x), t.of(o.y))
	}})
}

// Noise queues dst = values in [−1, 1) that look random but depend only on
// their position.
func (e *Engine) Noise(dst *Vec) {
	e.push(&op{dst: dst, run: func(o *op, t *tile) {
		part, first := t.of(o.dst), uint64(t.lo)
		if shard := o.engine.shard; shard != nil {
			first += uint64(shard.First)
		}
		for i := range part {
			part[i] = linear.Noise(first + uint64(i))
		}
	}})
}
