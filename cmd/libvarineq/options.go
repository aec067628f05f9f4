package main

// #include "bridge.h"
import "C"

import (
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"github.com/varineq/varineq/solvers"
)

// checkSize returns an error unless the size of a struct is that of a known header.
func checkSize(name string, size C.size_t, known ...C.size_t) error {
	if !slices.Contains(known, size) {
		return fmt.Errorf("%s.size is %d, which this library does not know; start from VARINEQ_%s_INIT", name, size, strings.ToUpper(name))
	}
	return nil
}

// readOptions copies a caller's options. Fields that its header did not have yet are zero.
func readOptions(given *C.const_options) (*C.varineq_options, error) {
	o := new(C.varineq_options)
	if given == nil {
		return o, nil
	}
	size := *(*C.size_t)(unsafe.Pointer(given))
	if err := checkSize("options", size, C.first_options_size, C.sizeof_varineq_options); err != nil {
		return nil, err
	}
	copy(view[byte](o, C.int64_t(size)), view[byte](given, C.int64_t(size)))
	if !(o.time_limit >= 0) {
		return nil, fmt.Errorf("the time limit is %v; it must not be negative", o.time_limit)
	}
	if o.findings != nil {
		return o, checkSize("findings", o.findings.size, C.sizeof_varineq_findings)
	}
	return o, nil
}

// criteria are the options that decide whether a point is a solution.
type criteria struct {
	tol, absTol float64
	coulomb     bool
}

// choices are the options that a solver is built for. The time limit is the
// watcher's, so that a controller can change it from step to step.
type choices struct {
	criteria
	method                 string
	step                   float64
	maxIter, workers       int
	noAnderson, firstOrder bool
	memory                 int64
}

func choicesOf(o *C.varineq_options) choices {
	return choices{
		method: C.GoString(o.method), step: float64(o.step),
		criteria: criteria{tol: float64(o.tol), absTol: float64(o.abs_tol), coulomb: o.coulomb != 0},
		maxIter:  int(o.max_iter), workers: int(o.workers), noAnderson: o.no_anderson != 0,
		firstOrder: o.first_order != 0, memory: int64(o.memory),
	}
}

func (c choices) settings() solvers.Settings {
	return solvers.Settings{
		Method: solvers.Method(c.method), Step: c.step, Tol: c.tol, AbsTol: c.absTol, Coulomb: c.coulomb,
		MaxIter: c.maxIter, Workers: c.workers, NoAnderson: c.noAnderson, FirstOrder: c.firstOrder, Memory: c.memory,
	}
}
