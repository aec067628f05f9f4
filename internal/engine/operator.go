package engine

// Eval queues dst = F(x). dst must not be x.
func (e *Engine) Eval(dst, x *Vec) {
	e.count(&e.Counts.Evals)
	if e.rows == nil {
		e.Flush()
		e.labels.enter(phaseProduct)
		e.f.Eval(dst.data, x.data)
		e.labels.enter(phaseRest)
		return
	}
	switch e.beginProduct(x); {
	case e.mirrors:
		e.mulMirrored(dst, x, 1)
	case e.rounds:
		e.evalRounded(dst, x)
	default:
		e.pushGather(&op{dst: dst, x: x, run: func(o *op, t *tile) {
			o.engine.rows.EvalRows(t.of(o.dst), o.x.data, t.lo)
		}})
	}
	e.shift(dst)
}

// MulVec queues dst = Mx for an affine F. dst must not be x.
func (e *Engine) MulVec(dst, x *Vec) {
	e.count(&e.Counts.Evals)
	switch e.beginProduct(x); {
	case e.mirrors:
		e.mulMirrored(dst, x, 0)
	case e.rounds:
		e.pushGather(&op{dst: dst, x: x, run: mulRounded})
	default:
		e.pushGather(&op{dst: dst, x: x, run: func(o *op, t *tile) {
			o.engine.affine.Matrix().MulRows(t.of(o.dst), o.x.data, nil, t.lo)
		}})
	}
}

// MulTrans stores Mᵀx in dst, at once, for an affine F. Without a transpose, x must be
// zero in the implicit block. dst must not be x.
func (e *Engine) MulTrans(dst, x *Vec) {
	if e.mirrors {
		e.MulVec(dst, x)
		e.Flush()
		return
	}
	e.count(&e.Counts.Evals)
	e.Zero(dst)
	e.Flush()
	clear(e.ghosts())
	e.labels.enter(phaseProduct)
	e.affine.Matrix().AddMulTrans(e.team, dst.data, x.data)
	e.labels.enter(phaseRest)
	e.addGhosts(dst.data)
}

// Unit returns the s of the residual: the largest |Mᵢⱼ|, or 1 if that is zero
// or F is not affine.
func (e *Engine) Unit() float64 {
	if e.affine == nil || e.affine.Survey().Peaks.Greatest == 0 {
		return 1
	}
	return e.affine.Survey().Peaks.Greatest
}
