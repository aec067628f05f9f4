package solvers

import (
	"context"
	"errors"
	"time"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/simd"
	"github.com/varineq/varineq/solvers/internal/run"
)

// checkCost is the cost of measuring one residual.
var checkCost = engine.Counts{Evals: 1, Projections: 1}

// driver runs a method: it measures residuals, keeps the best point, reports
// progress and decides how the solve ends.
type driver struct {
	run.Run
	settings Settings
	method   run.Method
	problem  *problem

	ctx      context.Context
	began    time.Time
	warnings []string

	atBest     engine.Residual
	scale      float64
	iterations int
	watch      watch
	// closing is the cost of the last measurement, if nothing has followed it.
	closing engine.Counts
	diagnosis
}

func (d *driver) solve(ctx context.Context, point []float64, began time.Time) (Result, error) {
	d.ctx, d.began = ctx, began
	d.Detail, d.warnings = "", d.warnings[:0]
	d.iterations, d.closing = 0, engine.Counts{}
	d.E.Reset()
	d.Best.Bind(point)
	defer d.release()

	d.E.Project(&d.Best, &d.Best)
	origin, spare := d.method.Iterate()
	d.atBest, d.scale = d.measureStart(&d.Best, origin, spare)
	switch {
	case !linear.IsFinite(d.atBest.Value):
		return Result{}, errors.New("F or the projection is NaN or infinite at the start")
	case !linear.IsFinite(d.scale):
		return Result{}, errors.New("the residual's scale overflows at the point of the set nearest to zero")
	}
	d.setTarget(d.scale)
	d.Shortfall = d.atBest.Value / d.Target
	d.watch = newWatch(d.atBest.Value, d.scale)
	d.closing = checkCost
	d.beginDiagnosis()

	var status Status
	if d.PaperRule {
		// The paper counts the method's own work only.
		d.Target, d.E.Counts, d.closing = d.settings.Tol, engine.Counts{}, engine.Counts{}
	} else if !d.runsToLimit() {
		status = d.verdict(d.atBest)
	}
	if status == "" {
		status = d.interruption()
	}
	setup := time.Since(began)
	if status == "" {
		d.report(d.atBest.Value)
		d.closing = engine.Counts{}
		d.method.Start(&d.Best)
		d.E.Flush()
		setup = time.Since(began)
		status = d.iterate()
		d.explain(status)
	}
	d.E.Flush()
	d.checkConstraints(status)
	return d.result(status, setup), nil
}

func (d *driver) setTarget(scale float64) { d.Target = max(d.settings.AbsTol, d.settings.Tol*scale) }

// release lets go of what belongs to the caller.
func (d *driver) release() {
	d.Best.Bind(nil)
	d.ctx = nil
}

func (d *driver) result(status Status, setup time.Duration) Result {
	r := Result{
		Status:        status,
		Method:        d.settings.Method,
		Detail:        d.Detail,
		Residual:      d.atBest.Value,
		ResidualScale: d.scale,
		Iterations:    d.iterations,
		NF:            d.E.Counts.Evals - d.closing.Evals,
		NP:            d.E.Counts.Projections - d.closing.Projections,
		SetupTime:     setup,
		SolveTime:     time.Since(d.began) - setup,
		Certificate:   d.certificate,
	}
	if len(d.warnings) > 0 {
		r.Warnings = d.warnings
	}
	return r
}

// measureStart returns the residual at x and the scale. It overwrites origin
// and spare.
func (d *driver) measureStart(x, origin, spare *engine.Vec) (at engine.Residual, scale float64) {
	e := d.E
	at = e.Residual(x, spare)
	if e.Affine() == nil {
		return at, 1
	}
	e.Zero(origin)
	e.Project(origin, origin)
	e.Combine(spare, 1, x, -1, origin)
	atOrigin := at
	if e.ConsumeNorm(spare) != 0 {
		atOrigin = e.Residual(origin, spare)
	}
	switch {
	case !isRounding(atOrigin):
		return at, atOrigin.Value
	case !isRounding(at):
		return at, at.Value
	}
	at.Value, at.RoundingError = 0, 0
	return at, 0
}

// isRounding reports whether a residual is zero but for the projection's rounding.
func isRounding(r engine.Residual) bool { return r.Value <= 4*r.RoundingError }

// iterate advances the method until the solve ends.
func (d *driver) iterate() Status {
	for {
		if status := d.limit(); status != "" {
			return d.finish(status)
		}
		limit := d.settings.MaxIter - d.iterations
		if d.PaperRule {
			limit = 1
		}
		d.closing = engine.Counts{}
		p := d.method.Advance(limit)
		d.iterations += p.Iterations
		switch {
		case !linear.IsFinite(p.Estimate):
			return d.finish(Diverged)
		case d.PaperRule:
			if p.Paper <= d.Target {
				return d.finishAtIterate()
			}
		case p.Ray && d.certify():
			return Infeasible
		case p.Measure || !p.Foreign && d.watch.due(d.iterations, p.Estimate, d.Target):
			if status := d.check(p); status != "" {
				return status
			}
		}
		if p.Foreign {
			d.report(d.atBest.Value)
		} else {
			d.report(d.watch.predict(p.Estimate))
		}
	}
}

func (d *driver) limit() Status {
	if d.iterations >= d.settings.MaxIter {
		return IterationLimit
	}
	return d.interruption()
}

// runsToLimit reports whether the caller has asked for no tolerance at all.
func (d *driver) runsToLimit() bool { return d.settings.Tol == 0 && d.settings.AbsTol == 0 }

// verdict returns the status that a residual earns, if any.
func (d *driver) verdict(r engine.Residual) Status {
	switch {
	case !(r.Value <= d.Target):
		return ""
	case r.RoundingError > d.Target:
		return Stalled
	}
	return Converged
}

// measure returns the residual at the method's iterate, and keeps that point
// if it is the best so far.
func (d *driver) measure() engine.Residual {
	x, spare := d.method.Iterate()
	r := d.E.Residual(x, spare)
	d.closing = checkCost
	// A residual below its rounding error says nothing: far enough out, any point has one.
	if max(r.Value, r.RoundingError) < max(d.atBest.Value, d.atBest.RoundingError) {
		d.keep(x, r)
	}
	return r
}

func (d *driver) keep(x *engine.Vec, r engine.Residual) {
	d.E.Copy(&d.Best, x)
	d.E.Flush()
	d.atBest, d.Shortfall = r, r.Value/d.Target
}

// check measures the residual and returns the status that ends the solve, if any.
func (d *driver) check(p run.Progress) Status {
	r := d.measure()
	if !p.Foreign {
		d.watch.record(d.iterations, p.Estimate, r.Value)
	}
	switch {
	case !linear.IsFinite(r.Value), d.hasExploded(r):
		return Diverged
	case d.runsToLimit():
		return ""
	}
	if status := d.verdict(d.atBest); status != "" {
		return status
	}
	if p.Foreign {
		return ""
	}
	if d.watch.stuck(d.iterations) && d.atBest.Value <= d.roundingLevel(p.Step) {
		return Stalled
	}
	return d.diagnose()
}

// hasExploded reports whether a point is beyond any that a convergent run passes
// through. A function can be huge nearby, so there the point must be far as well.
func (d *driver) hasExploded(r engine.Residual) bool {
	const growth = 1e20
	return d.watch.initial > 0 && !isRounding(r) && r.Value > growth*d.watch.initial && (d.E.Affine() != nil || r.NormX > growth*(1+d.atBest.NormX))
}

// roundingLevel returns a generous bound on the residual that rounding alone
// can keep up: a step λ moves x only if λF reaches its last places.
func (d *driver) roundingLevel(step float64) float64 {
	const ulps = 1000
	stiffness := d.E.Unit()
	// Far from a solution, a tiny step is the method's trouble and not rounding.
	if step > 0 && d.atBest.Value < 1e-4*d.watch.initial {
		stiffness = max(stiffness, 1/step)
	}
	return ulps * (engine.Epsilon*(stiffness*d.atBest.NormX+d.atBest.NormF) + stiffness*simd.Tiny)
}

// finish makes the closing check of a solve that must end, which may yet find
// that it has converged.
func (d *driver) finish(status Status) Status {
	if d.iterations > 0 && d.closing == (engine.Counts{}) {
		d.measure()
	}
	if !d.PaperRule && d.verdict(d.atBest) == Converged {
		return Converged
	}
	return status
}

// finishAtIterate ends on the paper's rule, at the point where it fired.
func (d *driver) finishAtIterate() Status {
	r := d.measure()
	if !linear.IsFinite(r.Value) {
		return Diverged
	}
	x, _ := d.method.Iterate()
	d.keep(x, r)
	return PaperRule
}

func (d *driver) report(estimate float64) {
	if d.settings.Progress == nil {
		return
	}
	x := d.E.Data(&d.Best)[:d.problem.n:d.problem.n]
	d.settings.Progress(Progress{
		Iterations:  d.iterations,
		NF:          d.E.Counts.Evals,
		NP:          d.E.Counts.Projections,
		Elapsed:     time.Since(d.began),
		Estimate:    estimate,
		Target:      d.Target,
		X:           x,
		Multipliers: d.problem.currentMultipliers(),
		Residual:    d.atBest.Value,
	})
}

// interruption returns Interrupted or TimeLimit if the solve must end for such
// a reason, and else the empty status.
func (d *driver) interruption() Status {
	err := d.ctx.Err()
	late := err != nil && errors.Is(err, context.DeadlineExceeded)
	cancelled := err != nil && !late
	late = late || d.settings.TimeLimit > 0 && time.Since(d.began) >= d.settings.TimeLimit
	switch cancelled, late = d.E.Vote(cancelled, late); {
	case cancelled:
		return Interrupted
	case late:
		return TimeLimit
	}
	return ""
}
