package solvers

import (
	"context"
	"errors"
	"time"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/solvers/internal/accuracy"
	"github.com/varineq/varineq/solvers/internal/run"
)

// driver runs a method: it measures its points, keeps the best one, reports
// progress and decides how the solve ends.
type driver struct {
	run.Run
	settings Settings
	method   run.Method
	problem  *problem
	judge    *accuracy.Judge // nil unless F is affine
	// candidate is a point or a ray besides the method's, for a problem with groups.
	candidate *engine.Vec
	// reviewed is the revision of the values that the scaling and the groups belong to.
	reviewed int

	ctx      context.Context
	began    time.Time
	warnings []string

	atBest measurement
	// scale is the usual one of r, and initial the larger of that and r at the start.
	scale, initial float64
	// originSolves tells whether P(0) is a solution, and the start another point.
	originSolves bool
	iterations   int
	watch        watch
	// closing is the cost of the last measurement, if nothing has followed it.
	closing engine.Counts
	diagnosis
}

func (d *driver) solve(ctx context.Context, point []float64, began time.Time) (Result, error) {
	d.begin(ctx, began)
	d.Best.Bind(point)
	defer d.release()

	d.E.Project(&d.Best, &d.Best)
	origin, spare := d.method.Iterate()
	d.atBest = d.measureStart(&d.Best, origin, spare)
	switch {
	case !linear.IsFinite(d.atBest.Value):
		return Result{}, errors.New("F or the projection is NaN or infinite at the start")
	case !linear.IsFinite(d.scale):
		return Result{}, errors.New("the residual's scale overflows at the point of the set nearest to zero")
	}
	d.initial = max(d.atBest.Value, d.scale)
	status := d.judgeStart(spare)
	d.Shortfall, d.watch = d.atBest.shortfall, newWatch(d.merit(&d.atBest))
	d.beginDiagnosis()
	if d.PaperRule {
		// The paper counts the method's own work only.
		d.Target, d.E.Counts, d.closing = d.Tol, engine.Counts{}, engine.Counts{}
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
	return d.result(status, setup), nil
}

// begin forgets the last solve, and what an update has outdated since.
func (d *driver) begin(ctx context.Context, began time.Time) {
	d.ctx, d.began = ctx, began
	d.Detail, d.warnings, d.Metric = "", d.warnings[:0], engine.Metric{}
	d.iterations, d.closing = 0, engine.Counts{}
	if d.E.Reset(); d.Coulomb {
		d.E.UseCoulomb()
	}
	if d.reviewed != d.Revision.Values && d.judge != nil {
		d.reviewed = d.Revision.Values
		d.E.ReviewGroups(d.anchor)
		d.Scaling.Reset()
	}
}

// judgeStart returns the status that the start earns, if any.
func (d *driver) judgeStart(spare *engine.Vec) Status {
	if d.PaperRule || d.runsToLimit() {
		return ""
	}
	if m := d.atBest; d.needsJudging(&m) {
		counts := since(d.closing, d.E.Counts)
		d.assess(&d.atBest, &d.Best, spare, 0)
		d.closing = since(counts, d.E.Counts)
	}
	return d.verdict(&d.atBest)
}

// release lets go of what belongs to the caller.
func (d *driver) release() {
	d.Best.Bind(nil)
	d.ctx = nil
}

func (d *driver) result(status Status, setup time.Duration) Result {
	free, _ := d.method.Iterate() // the spare may hold the certificate
	f := d.describe(&d.atBest, &d.Best, free)
	r := Result{
		Status:        status,
		Method:        d.settings.Method,
		Detail:        d.Detail,
		Residual:      d.atBest.Value,
		ResidualScale: d.atBest.scale,
		FailedTest:    f.test,
		FailedRow:     f.row,
		Violation:     f.violation,
		HasObjective:  f.hasObjective,
		Objective:     f.objective,
		Gap:           f.gap,
		Iterations:    d.iterations,
		NF:            d.E.Counts.Evals - d.closing.Evals,
		NP:            d.E.Counts.Projections - d.closing.Projections,
		SetupTime:     setup,
		SolveTime:     time.Since(d.began) - setup,
		Certificate:   d.certificate,
		Cause:         d.cause,
	}
	if len(d.warnings) > 0 {
		r.Warnings = d.warnings
	}
	return r
}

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
		case p.Stalled:
			return d.finish(Stalled)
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

func (d *driver) report(estimate float64) {
	if d.settings.Progress == nil {
		return
	}
	x := d.problem.reordering.show(d.E.Data(&d.Best)[:d.problem.n:d.problem.n], &d.atBest)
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
