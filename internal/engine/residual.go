package engine

import (
	"math"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/simd"
)

// Epsilon is the spacing of float64 values at 1.
const Epsilon = 0x1p-52

// Residual is the natural residual at a point, and what rounding does to it.
type Residual struct {
	// Value is s‖x − P(x − F(x)/s)‖, with s = Unit().
	Value float64
	// RoundingError is how much of Value the subtraction may have lost. It is zero on
	// a box, where the residual is computed without cancellation.
	RoundingError float64
	// NormX and NormF are ‖x‖ and ‖F(x)‖. Their squares may overflow or underflow.
	NormX, NormF float64
}

// Residual measures the residual at x. It leaves its vector in scratch, over s
// and in parts perhaps rescaled.
func (e *Engine) Residual(x, scratch *Vec) Residual {
	s := e.Unit()
	e.Eval(scratch, x)
	sizes := e.push(&op{dst: scratch, x: x, a: 1 / s, sums: 3, phase: phaseProjection, run: beginResidual})
	e.finishProjection(scratch, scratch)
	e.push(&op{dst: scratch, x: x, run: func(o *op, t *tile) {
		if _, exact := t.piece.Local.(convex.Clamper); !exact {
			simd.Combine(t.of(o.dst), 1, t.of(o.x), -1, t.of(o.dst))
		}
	}})
	return Residual{
		Value:         s * e.ConsumeNorm(scratch),
		NormX:         math.Sqrt(sizes.Value()),
		NormF:         math.Sqrt(sizes.next(1).Value()),
		RoundingError: s * Epsilon * math.Sqrt(sizes.next(2).Value()),
	}
}

// beginResidual turns F(x) into the residual's vector on a box, and elsewhere
// into the point to be projected.
func beginResidual(o *op, t *tile) {
	x, g, sums := t.of(o.x), t.of(o.dst), t.sums[o.slot:]
	sums[0], sums[1], sums[2] = simd.Dot(x, x), simd.Dot(g, g), 0
	if box, exact := t.piece.Local.(convex.Clamper); exact {
		box.ResidualPart(g, x, g, o.a, t.at())
		return
	}
	sums[2] = sums[0]
	simd.Combine(g, 1, x, -o.a, g)
	t.projectLocal(g, g)
}

// ConsumeNorm returns ‖v‖ without overflow or underflow. It may overwrite v.
func (e *Engine) ConsumeNorm(v *Vec) float64 {
	// A tile whose squares leave the safe range is rescaled and summed apart.
	const tiny, huge, rescale = 0x1p-900, 0x1p900, 0x1p600
	sum := e.push(&op{dst: v, sums: 3, run: func(o *op, t *tile) {
		part, sums := t.of(o.dst), t.sums[o.slot:][:3]
		clear(sums)
		switch square := simd.Dot(part, part); {
		case square < tiny:
			simd.Scale(part, rescale, part)
			sums[1] = simd.Dot(part, part)
		case square > huge:
			simd.Scale(part, 1/rescale, part)
			sums[2] = simd.Dot(part, part)
		default:
			sums[0] = square
		}
	}})
	small, large := math.Sqrt(sum.next(1).Value())/rescale, math.Sqrt(sum.next(2).Value())*rescale
	return math.Hypot(math.Hypot(math.Sqrt(sum.Value()), small), large)
}
