package engine

import (
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/simd"
)

// anchorLife is how many values of F an anchor serves. Taking one costs about two
// of them, and the error grows with the distance from it.
const anchorLife = 64

// rounding evaluates F with a matrix M̃ that is half as many bytes as M:
//
//	F(x) ≈ F(x₀) + M̃(x − x₀) = M̃x + q + (M − M̃)x₀.
//
// The arithmetic is that of float64, so the error is about 1e-7 of |M||x − x₀|,
// and vanishes as the anchor x₀ follows a sequence that converges.
type rounding struct {
	rounder  linear.Rounder // nil until PrepareRounding has found one
	copy     *linear.RoundedCopy
	fillCopy RowVisitor
	// correction is (M − M̃)x₀. It is nil if rounding cannot pay.
	correction *Vec
	rounds     bool
	anchorAge  int
}

// ReserveRounding makes room for rounded products, if they would pay and fit into
// the bytes that memory returns.
func (e *Engine) ReserveRounding(memory func() int64) {
	m := e.affine.Matrix()
	if e.copy = linear.NewRoundedCopy(m, memory); e.copy != nil {
		e.fillCopy = e.copy.SetRow
	} else if r, ok := m.(linear.Rounder); !ok || !r.Rounds() {
		return
	}
	e.correction = e.NewVec()
}

// PrepareRounding takes the present values of M.
func (e *Engine) PrepareRounding() {
	switch {
	case e.correction == nil || e.mirrors:
		e.rounder = nil
	case e.copy != nil:
		e.VisitRows(e.correction, e.fillCopy)
		e.rounder = e.copy
	default:
		e.rounder = e.affine.Matrix().(linear.Rounder)
	}
}

// Round tells whether the products that are queued from now on may be rounded.
func (e *Engine) Round(allowed bool) { e.rounds = allowed && e.rounder != nil }

// Reanchor makes the next value of F exact, and its point the anchor.
func (e *Engine) Reanchor() { e.anchorAge = 0 }

func (e *Engine) evalRounded(dst, x *Vec) {
	if e.anchorAge == 0 {
		e.pushGather(&op{dst: dst, dst2: e.correction, x: x, run: takeAnchor})
	} else {
		e.pushGather(&op{dst: dst, x: x, y: e.correction, run: func(o *op, t *tile) {
			part := t.of(o.dst)
			o.engine.rounder.MulRowsRounded(part, o.x.data, o.engine.plusQ(part, t.of(o.y), t), t.lo)
		}})
	}
	e.anchorAge = (e.anchorAge + 1) % anchorLife
}

func takeAnchor(o *op, t *tile) {
	e, exact, correction := o.engine, t.of(o.dst), t.of(o.dst2)
	e.affine.Matrix().MulRows(exact, o.x.data, nil, t.lo)
	clear(correction)
	e.rounder.MulRowsRounded(correction, o.x.data, correction, t.lo)
	simd.Combine(correction, 1, exact, -1, correction)
	e.plusQ(exact, exact, t)
}

// plusQ returns the sum of v and the tile's part of q. It may store that in room.
func (e *Engine) plusQ(room, v []float64, t *tile) []float64 {
	if e.affine.Q() == nil {
		return v
	}
	simd.Combine(room, 1, v, 1, e.affine.Q()[t.lo:t.hi])
	return room
}

func mulRounded(o *op, t *tile) {
	part := t.of(o.dst)
	clear(part)
	o.engine.rounder.MulRowsRounded(part, o.x.data, part, t.lo)
}
