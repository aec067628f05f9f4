// Package multilevel is the engine of auto for large sparse problems over boxes:
// a projected Newton method whose linear systems are solved by algebraic multigrid.
package multilevel

import (
	"errors"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/multigrid"
	"github.com/varineq/varineq/solvers/internal/run"
)

// The reasons for leaving a problem to the first-order engine.
const (
	tooLarge   = "the multilevel hierarchy would not fit in memory"
	tooSkew    = "M is too far from symmetric for multilevel smoothing"
	unsmoothed = "multilevel smoothing needs a positive diagonal"
	unhelpful  = "coarsening does not help"
)

// Engine implements run.Engine.
type Engine struct {
	*run.Run
	modes multigrid.Modes // the caller's

	// The hierarchy is built in the first step that needs it, and newton made after
	// that, unless there is a refusal. They belong to a revision of the values.
	values    int
	hierarchy *multigrid.Hierarchy
	newton    *newton
	refusal   string
	// renewed means that the hierarchy was built for earlier values, with which no
	// round took more than mostCycles.
	renewed    bool
	mostCycles int

	course course
}

// New returns the engine. It finds the slow modes itself if there are none.
func New(r *run.Run, modes multigrid.Modes) *Engine { return &Engine{Run: r, modes: modes} }

// Detail implements run.Engine.
func (e *Engine) Detail() string { return "multilevel: projected Newton steps by algebraic multigrid" }

// Begin implements run.Engine.
func (e *Engine) Begin(*engine.Vec) {
	if e.values != e.Revision.Values {
		e.values = e.Revision.Values
		if e.renewed = e.newton != nil && e.hierarchy.Renew(e.E.Affine().Matrix()); !e.renewed {
			e.forget()
		}
	}
	if e.course = (course{}); e.renewed {
		e.course.allowance = wearFactor*e.mostCycles + wearCycles
	}
}

// A renewed hierarchy is built again once a round needs wearFactor times the
// cycles that it used to, and wearCycles more.
const wearFactor, wearCycles = 2, 8

func (e *Engine) forget() { *e = Engine{Run: e.Run, modes: e.modes, values: e.values} }

// Advance implements run.Engine.
func (e *Engine) Advance(x, spare *engine.Vec) run.Outcome {
	if e.newton == nil && !e.build() {
		return run.Outcome{Exhausted: e.refusal != "", Refusal: e.refusal}
	}
	m := e.newton
	if m.x, m.g, m.q = e.E.Data(x), e.E.Data(spare), e.E.Affine().Q(); e.course.rounds == 0 {
		m.load(e.E.Pieces(), e.E.Dim())
	}
	end := e.course.round(m, e.Shortfall, e.MustStop)
	if !e.renewed {
		e.mostCycles = max(e.mostCycles, e.course.mostCycles)
	} else if end == noProgress {
		e.forget()
		end = goesOn
	}
	outcome := run.Outcome{Measure: true, Exhausted: end != goesOn}
	switch end {
	case noProgress:
		outcome.Refusal = unhelpful
	case unbounded:
		m.storeRay()
		outcome.Ray = true
	}
	return outcome
}

// build goes on with the hierarchy, and reports whether it is complete.
func (e *Engine) build() bool {
	if e.refusal != "" {
		return false
	}
	if f := e.E.Affine(); e.hierarchy == nil {
		e.hierarchy = multigrid.New(f.Matrix(), f.Survey().Bandwidth, e.modes, e.Pool)
	}
	switch err := e.hierarchy.Build(e.Memory()-e.vectorBytes(), e.MustStop); {
	case err == nil:
		e.newton = newNewton(e.hierarchy)
		return true
	case errors.Is(err, multigrid.ErrStopped):
		return false
	case errors.Is(err, multigrid.ErrMemory):
		e.refusal = tooLarge
	case errors.Is(err, multigrid.ErrSkew):
		e.refusal = tooSkew
	case errors.Is(err, multigrid.ErrDiagonal):
		e.refusal = unsmoothed
	default:
		e.refusal = unhelpful
	}
	e.hierarchy = nil
	return false
}
