package main

// #include "bridge.h"
import "C"

import (
	"errors"

	"github.com/varineq/varineq/solvers"
)

// check measures x, and keeps the solver and its set-up whatever the choices are.
func (p *problem) check(x []float64, c choices) (q solvers.Quality, err error) {
	if p.solver != nil && c.criteria == p.choices.criteria {
		err = p.withSolver(p.choices, func() (err error) {
			q, err = p.solver.Check(x)
			return err
		})
		return q, err
	}
	solver, err := p.newSolver(choices{criteria: c.criteria, workers: c.workers})
	if err != nil {
		return q, err
	}
	defer solver.Close()
	return solver.Check(x)
}

//export varineq_check
func varineq_check(handle C.varineq_problem, x *C.const_double, given *C.const_options, quality *C.varineq_quality, report *C.varineq_error) C.int {
	return use(handle, report, func(p *problem) error {
		if x == nil || quality == nil {
			return errors.New("x or quality is NULL")
		}
		if err := checkSize("quality", quality.size, C.sizeof_varineq_quality); err != nil {
			return err
		}
		options, err := readOptions(given)
		if err != nil {
			return err
		}
		p.loadMultipliers(options)
		q, err := p.check(view[float64](x, p.n), choicesOf(options))
		if err != nil {
			return err
		}
		p.storeQuality(quality, &q)
		return nil
	})
}
