package engine

import (
	"math"

	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/simd"
)

// Step queues dst = P(x − step·g).
func (e *Engine) Step(dst, x *Vec, step float64, g *Vec) {
	e.push(&op{dst: dst, x: x, a: step, y: g, phase: phaseProjection, run: func(o *op, t *tile) {
		t.step(t.of(o.dst), t.of(o.x), o.a, t.of(o.y))
	}})
	e.finishProjection(dst, dst)
}

// step stores x − step·g in dst and projects it if the tile can do so alone.
func (t *tile) step(dst, x []float64, step float64, g []float64) {
	if t.isInterval {
		simd.ClampStep(dst, x, step, g, t.bounds.Lower, t.bounds.Upper)
		return
	}
	simd.ClampStep(dst, x, step, g, math.Inf(-1), math.Inf(1))
	t.projectLocal(dst, dst)
}

// ReflectedStep queues the update of the reflected gradient method, in place.
// With g on entry in y,
//
//	x⁺ = P(x − step·g),  y⁺ = 2x⁺ − x.
//
// It returns ‖x⁺ − x‖².
func (e *Engine) ReflectedStep(x, y *Vec, step float64) Sum {
	if !e.isLocal() {
		e.Step(y, x, step, y)
		return e.push(&op{dst: x, dst2: y, sums: 1, run: func(o *op, t *tile) {
			t.sums[o.slot] = simd.Reflect(t.of(o.dst), t.of(o.dst2))
		}})
	}
	e.count(&e.Counts.Projections)
	return e.push(&op{dst: x, dst2: y, a: step, sums: 1, phase: phaseProjection, run: func(o *op, t *tile) {
		x, y := t.of(o.dst), t.of(o.dst2)
		if t.isInterval {
			t.sums[o.slot] = simd.ReflectedStep(x, y, o.a, t.bounds.Lower, t.bounds.Upper)
			return
		}
		t.step(y, x, o.a, y)
		t.sums[o.slot] = simd.Reflect(x, y)
	}})
}

// Reflection holds the sums by which the adaptive reflected methods judge a
// step from x to x⁺ that took its gradient g at y.
type Reflection struct {
	Move  float64 // ‖x⁺ − x‖²
	Inner float64 // ⟨g, y − x⁺⟩
	Gap   float64 // ‖x⁺ − y‖²
	Shift float64 // ‖y⁺ − y‖²
}

// StepAndReflect stores x⁺ = P(x − step·g) and y⁺ = 2x⁺ − x, and returns the sums of that step.
func (e *Engine) StepAndReflect(yNext, xNext, x, y *Vec, step float64, g *Vec) Reflection {
	o := op{dst: yNext, dst2: xNext, x: x, y: y, z: g, a: step, sums: 4, phase: phaseProjection, run: stepAndReflectTile}
	if e.isLocal() {
		e.count(&e.Counts.Projections)
	} else {
		e.Step(xNext, x, step, g)
		o.run, o.phase = reflectTile, phaseRest
	}
	sums := e.push(&o)
	return Reflection{sums.Value(), sums.next(1).Value(), sums.next(2).Value(), sums.next(3).Value()}
}

func stepAndReflectTile(o *op, t *tile) {
	if s := t.sums[o.slot:]; t.isInterval {
		s[0], s[1], s[2], s[3] = fused.ClampReflectSums(t.of(o.dst), t.of(o.dst2), t.of(o.x), t.of(o.y), t.of(o.z), o.a, t.bounds.Lower, t.bounds.Upper)
		return
	}
	t.step(t.of(o.dst2), t.of(o.x), o.a, t.of(o.z))
	reflectTile(o, t)
}

func reflectTile(o *op, t *tile) {
	s := t.sums[o.slot:]
	s[0], s[1], s[2], s[3] = fused.ReflectSums(t.of(o.dst), t.of(o.dst2), t.of(o.x), t.of(o.y), t.of(o.z))
}
