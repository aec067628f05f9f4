package main

// #include "bridge.h"
import "C"

import (
	"errors"
	"strings"
	"unsafe"

	"github.com/varineq/varineq/solvers"
)

// withSolver runs body on a solver for the options, which is the last one if they are the same.
func (p *problem) withSolver(given *C.const_options, body func(w *watcher) error) error {
	options, err := readOptions(given)
	if err != nil {
		return err
	}
	p.watcher = newWatcher(options)
	returned := false
	defer func() {
		p.watcher.cancel()
		p.watcher = nil
		if !returned { // A failed callback has left the solver in the middle of a step.
			p.close()
		}
	}()
	if err = p.buildSolver(choicesOf(options)); err == nil {
		err = body(p.watcher)
	}
	returned = true
	return err
}

func (p *problem) buildSolver(c choices) (err error) {
	if p.solver != nil && c == p.choices {
		return nil
	}
	p.close()
	settings := p.settings(c)
	settings.Progress = func(state solvers.Progress) { p.watcher.report(state) }
	p.choices = c
	p.solver, err = solvers.New(p.f, p.set, int(p.n), settings)
	return err
}

func (p *problem) settings(c choices) solvers.Settings {
	settings := c.settings()
	settings.Constraints, settings.Multipliers = p.constraints, p.multipliers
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
	return p.withSolver(options, func(w *watcher) error {
		multipliers := p.loadMultipliers(w.options)
		r, err := p.solver.Solve(w, view[float64](x, p.n))
		if err != nil {
			return err
		}
		copy(multipliers, r.Multipliers)
		copy(view[float64](w.options.certificate, C.int64_t(len(r.Certificate))), r.Certificate)
		storeResult(result, &r)
		return nil
	})
}

func storeResult(dst *C.varineq_result, r *solvers.Result) {
	*dst = C.varineq_result{
		converged:  flag(r.Status == solvers.Converged),
		iterations: C.int64_t(r.Iterations), nf: C.int64_t(r.NF), np: C.int64_t(r.NP),
		residual: C.double(r.Residual), residual_scale: C.double(r.ResidualScale),
		setup_seconds: C.double(r.SetupTime.Seconds()), solve_seconds: C.double(r.SolveTime.Seconds()),
	}
	setText(dst.status[:], string(r.Status))
	setText(dst.detail[:], r.Detail)
	setText(dst.warning[:], strings.Join(r.Warnings, "; "))
}

//export varineq_solve
func varineq_solve(handle C.varineq_problem, x *C.double, options *C.const_options, result *C.varineq_result, report *C.varineq_error) C.int {
	return use(handle, report, func(p *problem) error { return p.solve(x, options, result) })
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
