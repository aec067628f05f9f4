package main

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"unsafe"

	"github.com/varineq/varineq/solvers"
)

// newSolver returns a solver of the problem as it now is.
func (p *problem) newSolver(c choices) (*solvers.Solver, error) {
	solver, err := solvers.New(p.f, p.set, int(p.n), p.settings(c))
	if err == nil && p.updates != nil {
		if err = solver.Update(*p.updates); err != nil {
			solver.Close()
			return nil, err
		}
	}
	return solver, err
}

// withSolver runs body with a solver for the choices, which is the last one if they are the same.
func (p *problem) withSolver(c choices, body func() error) (err error) {
	if p.solver == nil || c != p.choices {
		p.close()
		p.choices = c
		if p.solver, err = p.newSolver(c); err != nil {
			return err
		}
	}
	returned := false
	defer func() {
		if !returned { // A failed callback has left the solver in the middle of a step.
			p.close()
		}
	}()
	err = body()
	returned = true
	return err
}

// watch runs body with a solver for the options, and under their time limit and callbacks.
func (p *problem) watch(given *C.const_options, body func(w *watcher) error) error {
	options, err := readOptions(given)
	if err != nil {
		return err
	}
	return p.withSolver(choicesOf(options), func() error {
		p.watcher = newWatcher(options)
		defer p.watcher.cancel()
		return body(p.watcher)
	})
}

func (p *problem) settings(c choices) solvers.Settings {
	settings := c.settings()
	settings.Constraints, settings.Multipliers = p.constraints, p.multipliers
	settings.SlowModes, settings.Coordinates = p.slowModes, p.coordinates
	settings.Progress = func(state solvers.Progress) { p.watcher.report(state) }
	return settings
}

// loadMultipliers takes the multipliers from the options, or zeros, and returns the caller's array.
func (p *problem) loadMultipliers(options *C.varineq_options) []float64 {
	given := view[float64](options.multipliers, C.int64_t(len(p.multipliers)))
	clear(p.multipliers[copy(p.multipliers, given):])
	return given
}

func (p *problem) solve(x *C.double, options *C.const_options, result *C.varineq_result) error {
	if x == nil || result == nil {
		return errors.New("x or result is NULL")
	}
	return p.watch(options, func(w *watcher) error {
		multipliers := p.loadMultipliers(w.options)
		r, err := p.solver.Solve(w, view[float64](x, p.n))
		if err != nil {
			return err
		}
		copy(multipliers, r.Multipliers)
		copy(view[float64](w.options.certificate, C.int64_t(len(r.Certificate))), r.Certificate)
		storeResult(result, &r)
		if findings := w.options.findings; findings != nil {
			p.storeFindings(findings, &r)
		}
		return nil
	})
}

//export varineq_solve
func varineq_solve(handle C.varineq_problem, x *C.double, options *C.const_options, result *C.varineq_result, report *C.varineq_error) C.int {
	return use(handle, report, func(p *problem) error { return p.solve(x, options, result) })
}

//export varineq_prepare
func varineq_prepare(handle C.varineq_problem, options *C.const_options, done *C.int64_t, report *C.varineq_error) C.int {
	return use(handle, report, func(p *problem) error {
		return p.watch(options, func(w *watcher) error {
			err := p.solver.Prepare(w)
			if done != nil {
				*done = flag(err == nil)
			}
			if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
				return nil
			}
			return err
		})
	})
}

//export varineq_solve_function
func varineq_solve_function(n C.int64_t, f C.varineq_function, context unsafe.Pointer, set C.varineq_set, x *C.double,
	options *C.const_options, result *C.varineq_result, report *C.varineq_error) C.int {
	eval := callback(f, context)
	return guard(report, func() error {
		p, err := newFunctionProblem(n, eval, set)
		if err != nil {
			return err
		}
		defer p.close()
		return p.solve(x, options, result)
	})
}
