package interior

import (
	"errors"

	"github.com/varineq/varineq/internal/factor"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/solvers/internal/run"
)

const tooLarge = "the factors would not fit in memory"

// plan is what is known of a problem before it is factored. It is kept for later
// solves, but they are quoted the same costs at the same times as the first. So
// equal solves take the same course, and give the same bits.
type plan struct {
	revision                                run.Revision
	described, applicable, copied, reserved bool
	extent
	// workPerTime converts this engine's times into auto's unit of work.
	workPerTime float64
	ordering
}

// ordering is what has been found out about a pattern.
type ordering struct {
	// failedAt is the largest allowance with which an analysis has not ended, and
	// endedAt the one with which it has.
	failedAt, endedAt int64
	// analysis is nil if the factors are too large.
	analysis *factor.Analysis
	// undissected is the forecast under minimum degree, which dissectionTime may improve.
	undissected    forecast
	dissectionTime float64
}

// cost is run.Engine's Cost, for so many steps.
func (e *Engine) cost(budget, steps float64) (work float64, refusal string) {
	if e.review(); !e.applicable {
		return inf, run.NotApplicable
	}
	budget /= e.workPerTime
	allowance := e.allowance(budget)
	switch {
	case allowance == 0:
		return inf, ""
	case e.ownBytes() > e.Memory():
		return inf, tooLarge
	case !e.copyProblem() || !e.analyze(allowance):
		return inf, ""
	case e.analysis == nil:
		return inf, tooLarge
	}
	f := e.undissected
	if e.dissectionTime <= budget {
		if e.dissect() != nil {
			return inf, ""
		}
		if f = forecastOf(e.analysis); f.bytes > e.room() {
			return inf, tooLarge
		}
	}
	if f.bytes > e.room() {
		return inf, ""
	}
	// The factorization, unlike the rest, shares its work.
	if e.entries >= sharedEntries {
		f.factorTime /= assumedWorkers
	}
	return e.workPerTime * (e.setupTime() + steps*(e.passesTime()+f.stepTime())), ""
}

// Reserve implements run.Reserver. It takes the first step of a solve, if the
// problem is so small that this is soon done.
func (e *Engine) Reserve() {
	const time = 1e7
	if e.reserved {
		return
	}
	if e.review(); e.applicable && e.setupTime() <= time {
		if work, _ := e.cost(time*e.workPerTime, 1); work <= 2*time*e.workPerTime {
			_ = e.start() // a solve that needs the engine meets the same error
		}
	}
	e.reserved = !e.MustStop()
}

// room returns the memory that is left for the factors.
func (e *Engine) room() int64 { return e.Memory() - e.ownBytes() }

// review catches up with updates, and measures the problem without copying it.
func (e *Engine) review() {
	if e.described && e.revision == e.Revision {
		return
	}
	m, n := e.E.Affine().Matrix(), e.E.Dim()
	// A cone's coefficient is scaled into the matrix.
	e.copied = e.copied && e.revision.Values == e.Revision.Values && !e.problem.lifting.hasFriction
	e.revision, e.described, e.problem.lifted = e.Revision, true, false

	entries, time := productOf(m)
	e.extent, e.applicable = measureSet(e.E.Pieces(), n)
	if factor, w := gramFactor(m); factor != nil {
		e.unknowns += float64(len(w))
	} else if !linear.HasEntries(m) {
		e.applicable = false
	}
	vectorTime := 400 + 0.8*float64(n)
	if e.E.IsSaddle() {
		vectorTime *= saddlePasses
	}
	if time += vectorTime + e.coned; entries > cachedEntries {
		time *= uncached
	}
	e.entries += entries
	if e.workPerTime = run.IterationWork(e.E) / time; e.entries >= sharedEntries {
		e.workPerTime *= assumedWorkers
	}
}

// allowance returns the work that an analysis may take within a budget of time. It
// goes in large steps, so that little is lost on those that do not end.
func (e *Engine) allowance(budget float64) int64 {
	const growth = 4
	if budget < e.copyTime()+e.analysisTime() {
		return 0
	}
	// The first is generous, since few analyses use it up.
	time := 3 * e.analysisTime()
	for growth*time <= budget && time < 1e17 {
		time *= growth
	}
	return int64(time/factor.WorkCost) + 1
}

// copyProblem brings the copy up to date, and reports whether it was left to finish.
func (e *Engine) copyProblem() bool {
	if !e.problem.lifted {
		e.problem.lift(e.E.Pieces(), e.E.Affine().Matrix())
	}
	if e.copied {
		return true
	}
	if !e.problem.copyMatrix(e.E.Affine(), e.MustStop) {
		return false
	}
	if e.copied = true; !e.newton.layOut() {
		e.ordering, e.newton.factors = ordering{}, nil
	}
	return true
}

// analyze reports whether the analysis ends within an allowance.
func (e *Engine) analyze(allowance int64) bool {
	if e.endedAt > 0 || allowance <= e.failedAt {
		return e.endedAt > 0 && allowance > e.failedAt
	}
	// Nested dissection may yet halve the factors.
	options := factor.Options{Symmetric: e.problem.symmetric, Budget: allowance, MaxBytes: 2*min(e.room(), 1<<60) + 1, Stop: e.MustStop}
	a, err := factor.Analyze(e.newton.pattern.start, e.newton.pattern.col, options)
	switch {
	case errors.Is(err, factor.ErrStopped):
		return false
	case errors.Is(err, factor.ErrBudget):
		e.failedAt = allowance
		return false
	case err == nil:
		e.analysis, e.undissected, e.dissectionTime = a, forecastOf(a), a.DissectionCost
	}
	e.endedAt = allowance
	return true
}

// dissect takes the order of nested dissection if that is better, and fits.
func (e *Engine) dissect() error {
	a, err := e.analysis.Dissect(e.MustStop)
	switch {
	case err != nil:
		return err
	case a.Bytes <= max(e.room(), e.analysis.Bytes):
		e.analysis = a
	default:
		e.analysis.DissectionCost = 0
	}
	return nil
}

// prepare makes room for a solve, and takes in q and the bounds.
func (e *Engine) prepare() error {
	if e.newton.factors == nil {
		if err := e.dissect(); err != nil {
			return err
		}
		// Fewer workers give the same bits.
		workers := e.Pool
		if e.analysis.Bytes+int64(workers.Workers()-1)*e.analysis.WorkerBytes > e.room() {
			workers = nil
		}
		e.newton.factors = factor.New(e.analysis, workers)
	}
	if !e.problem.load(e.E.Affine().Q(), e.MustStop) {
		return factor.ErrStopped
	}
	e.newton.reset()
	e.face.reset()
	return nil
}
