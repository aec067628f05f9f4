package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"errors"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
)

// bytesPerUnknown is about what a solve with the default method touches.
const bytesPerUnknown = 64

// problem is a caller's problem, and a solver that is kept while the options stay the same.
type problem struct {
	busy  sync.Mutex
	freed atomic.Bool

	n           C.int64_t
	f           kernel.Operator
	q           []float64 // shared with f, and nil unless that is affine
	diagonal    []float64 // shared with a matrix-free f that was given one
	gramRows    C.int64_t
	set         kernel.Set
	constraints *kernel.Constraints
	multipliers []float64
	// slowModes and coordinates are nil unless they were given.
	slowModes, coordinates mat.Matrix
	statement
	// updates is all that has changed since the above were made. Only a solver applies it.
	updates *solvers.Update

	solver  *solvers.Solver
	choices choices
	watcher *watcher // of the latest call
}

// use runs body on a problem that nothing else is using.
func use(handle C.varineq_problem, report *C.varineq_error, body func(p *problem) error) C.int {
	return guard(report, func() error {
		p, err := lookUp[*problem]("problem", handle)
		if err != nil {
			return err
		}
		if !p.busy.TryLock() {
			return errors.New("the problem is in use by another call")
		}
		defer func() {
			if p.busy.Unlock(); p.freed.Load() {
				p.release()
			}
		}()
		return body(p)
	})
}

// release ends the workers, or leaves that to a call that is under way.
func (p *problem) release() {
	if p.freed.Store(true); p.busy.TryLock() {
		p.close()
		p.busy.Unlock()
	}
}

// close drops the solver, so that the next solve makes a new one.
func (p *problem) close() {
	if p.solver != nil {
		p.solver.Close()
		p.solver = nil
	}
}

func (p *problem) constrain(rows C.int64_t, rowStart *C.const_int64, column *C.const_int32, value, lower, upper *C.const_double) error {
	if err := checkCount("constraints", rows, 2*bytesPerUnknown); err != nil {
		return err
	}
	a, err := copyCSR(rows, p.n, rowStart, column, value)
	if err != nil {
		return err
	}
	p.close()
	p.constraints = &kernel.Constraints{A: a, Lower: copyOf[float64](lower, rows), Upper: copyOf[float64](upper, rows)}
	p.multipliers = make([]float64, rows)
	if u := p.updates; u != nil {
		u.A, u.ConstraintLower, u.ConstraintUpper = nil, nil, nil
	}
	return nil
}

//export varineq_constrain
func varineq_constrain(handle C.varineq_problem, rows C.int64_t, rowStart *C.const_int64, column *C.const_int32,
	value, lower, upper *C.const_double, report *C.varineq_error) C.int {
	return use(handle, report, func(p *problem) error { return p.constrain(rows, rowStart, column, value, lower, upper) })
}

//export varineq_guide
func varineq_guide(handle C.varineq_problem, slowModes, coordinates *C.const_matrix, report *C.varineq_error) C.int {
	return use(handle, report, func(p *problem) error {
		modes, errModes := copyOptionalMatrix("slow_modes", slowModes)
		points, errPoints := copyOptionalMatrix("coordinates", coordinates)
		if err := cmp.Or(errModes, errPoints); err != nil {
			return err
		}
		p.close()
		p.slowModes, p.coordinates = modes, points
		return nil
	})
}
