package engine

import "github.com/varineq/varineq/internal/linear"

// mirroring multiplies by a symmetric dense M from one triangle.
type mirroring struct {
	mirror  *linear.Mirror // nil unless M is large and dense
	mirrors bool           // its present values are symmetric
}

// RefreshMatrix must follow a change of the values of M.
func (e *Engine) RefreshMatrix() {
	e.refreshReach()
	e.rounder = nil
	e.aimMirror()
}

func (e *Engine) aimMirror() {
	e.mirrors = e.mirror != nil && e.affine.Survey().IsSymmetric() && e.mirror.Aim(e.team, e.affine.Matrix())
}

// mulMirrored queues dst = Mx, or with q if withQ is 1.
func (e *Engine) mulMirrored(dst, x *Vec, withQ float64) {
	e.Flush()
	e.labels.enter(phaseProduct)
	e.mirror.Begin(e.team, x.data)
	e.labels.enter(phaseRest)
	e.push(&op{dst: dst, a: withQ, phase: phaseProduct, run: func(o *op, t *tile) {
		var add []float64
		if q := o.engine.affine.Q(); q != nil && o.a != 0 {
			add = q[t.lo:t.hi]
		}
		o.engine.mirror.MulRows(t.of(o.dst), add, t.lo)
	}})
}
