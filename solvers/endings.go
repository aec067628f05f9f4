package solvers

import (
	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/simd"
	"github.com/varineq/varineq/solvers/internal/run"
)

// verdict returns the status that a point earns, if any.
func (d *driver) verdict(m *measurement) Status {
	switch {
	case m.converges():
		return Converged
	case m.Value <= d.Target && !m.passesResidual && m.assessment.Shortfall <= 1:
		return Stalled // the target lies below the rounding error
	}
	return ""
}

// merit returns a residual that misses the target by as much as the point misses
// the tests.
func (d *driver) merit(m *measurement) float64 {
	if m.judged && d.Target > 0 {
		return m.shortfall * d.Target
	}
	if m.judged {
		return m.shortfall
	}
	return m.Value
}

func (d *driver) keep(x *engine.Vec, m *measurement) {
	d.E.Copy(&d.Best, x)
	d.E.Flush()
	d.atBest, d.Shortfall = *m, m.shortfall
}

// consider keeps the method's iterate if it is the best point so far, or else a
// solution that it points to.
func (d *driver) consider(m *measurement) {
	x, spare := d.method.Iterate()
	if m.isBetter(&d.atBest) {
		d.keep(x, m)
	}
	if m.converges() {
		return
	}
	if found, ok := d.tryVanishing(m, x, spare, engine.Trail, engine.Lead, engine.Both); ok {
		d.keep(d.candidate, &found)
	}
}

// settleAtOrigin ends a solve at P(0), which solves the problem. The scale of r is
// then that of the start, so no other point could pass a check of its own.
func (d *driver) settleAtOrigin() Status {
	d.E.Zero(&d.Best)
	d.E.Project(&d.Best, &d.Best)
	d.E.Flush()
	d.atBest = measurement{scale: d.scale, passesResidual: true}
	return Converged
}

// check measures the iterate and returns the status that ends the solve, if any.
func (d *driver) check(p run.Progress) Status {
	looks := !p.Foreign && !d.runsToLimit() && d.iterations >= d.lookAt
	if looks && d.anchored && d.isStagnant() && d.look() {
		return Infeasible
	}
	counts := d.E.Counts
	x, spare := d.method.Iterate()
	m := d.measure(d.E.Residual(x, spare), spare)
	if d.closing = since(counts, d.E.Counts); !linear.IsFinite(m.Value) || d.hasExploded(m.Residual) {
		return Diverged
	}
	stuck := !p.Foreign && !d.runsToLimit() && d.watch.stuck(d.iterations) && m.Value <= d.roundingLevel(m.Residual, p.Step)
	if needed := d.needsJudging(&m); needed || stuck && d.judge != nil {
		if d.originSolves && (stuck || m.Value <= d.Target) {
			return d.settleAtOrigin()
		}
		// The tests would overwrite the anchor, so a routine check waits for the look.
		if d.anchored && !looks && !p.Foreign && d.watch.isRoutine(d.iterations) {
			d.watch.postpone(d.iterations)
			return ""
		}
		d.assess(&m, x, spare, d.plainStep(p))
		stuck = stuck && m.assessment.IsRounding
	}
	d.consider(&m)
	d.closing = since(counts, d.E.Counts)
	if !p.Foreign {
		d.watch.record(d.iterations, p.Estimate, d.merit(&m), m.judged)
	}
	switch status := d.verdict(&d.atBest); {
	case d.runsToLimit():
	case status != "":
		return status
	case stuck && d.watch.stuck(d.iterations): // and this point is no improvement
		return Stalled
	case looks:
		d.dropAnchor()
	}
	return ""
}

// plainStep returns the step if it is the same for all unknowns, and else zero.
func (d *driver) plainStep(p run.Progress) float64 {
	if d.Metric.IsWeighted() {
		return 0
	}
	return p.Step
}

// hasExploded reports whether a point is beyond any that a convergent run passes
// through. A function can be huge nearby, so there the point must be far as well.
// Where the rows are in different units, r can grow by their ratio too.
func (d *driver) hasExploded(r engine.Residual) bool {
	growth := 1e20
	if f := d.E.Affine(); f != nil && (!f.Survey().IsEven() || d.E.Groups() != nil) {
		growth = 1e70
	}
	return d.initial > 0 && !isRounding(r) && r.Value > growth*d.initial && (d.E.Affine() != nil || r.NormX > growth*(1+d.atBest.NormX))
}

// roundingLevel returns a generous bound on the residual that rounding alone
// can keep up: a step λ moves x only if λF reaches its last places. On a box, a
// large entry of F that a bound holds adds nothing to that.
func (d *driver) roundingLevel(r engine.Residual, step float64) float64 {
	const ulps = 1000
	stiffness, held := d.E.Unit(), 0.0
	// Far from a solution, a tiny step is the method's trouble and not rounding.
	if step > 0 && d.atBest.Value < 1e-4*d.initial {
		stiffness = max(stiffness, 1/step)
	}
	if r.RoundingError > 0 {
		held = r.NormF
	}
	return ulps * (engine.Epsilon*(stiffness*r.NormX+held) + stiffness*simd.Tiny)
}

// finish makes the closing check of a solve that must end, which may yet find
// that it has converged.
func (d *driver) finish(status Status) Status {
	if d.iterations > 0 && d.closing == (engine.Counts{}) {
		counts := d.E.Counts
		m := d.examine(d.method.Iterate())
		d.consider(&m)
		d.closing = since(counts, d.E.Counts)
	}
	switch {
	case d.PaperRule:
	case d.originSolves && d.atBest.Value <= d.Target:
		return d.settleAtOrigin()
	case d.atBest.converges():
		return Converged
	}
	return status
}

// finishAtIterate ends on the paper's rule, at the point where it fired.
func (d *driver) finishAtIterate() Status {
	counts := d.E.Counts
	x, spare := d.method.Iterate()
	m := d.examine(x, spare)
	if d.closing = since(counts, d.E.Counts); !linear.IsFinite(m.Value) {
		return Diverged
	}
	d.keep(x, &m)
	return PaperRule
}
