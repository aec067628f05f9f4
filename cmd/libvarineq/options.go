package main

// #include "bridge.h"
import "C"

import (
	"fmt"
	"unsafe"

	"github.com/varineq/varineq/solvers"
)

// readOptions copies a caller's options. Fields that its header did not have yet are zero.
func readOptions(given *C.const_options) (*C.varineq_options, error) {
	o := new(C.varineq_options)
	if given == nil {
		return o, nil
	}
	size := *(*C.size_t)(unsafe.Pointer(given))
	if size != C.first_options_size && size != C.sizeof_varineq_options {
		return nil, fmt.Errorf("options.size is %d, which this library does not know; start from VARINEQ_OPTIONS_INIT", size)
	}
	copy(view[byte](o, C.int64_t(size)), view[byte](given, C.int64_t(size)))
	if !(o.time_limit >= 0) {
		return nil, fmt.Errorf("the time limit is %v; it must not be negative", o.time_limit)
	}
	return o, nil
}

// choices are the options that a solver is built for. The time limit is the
// watcher's, so that a controller can change it from step to step.
type choices struct {
	method                 string
	step, tol, absTol      float64
	maxIter, workers       int
	noAnderson, firstOrder bool
	memory                 int64
}

func choicesOf(o *C.varineq_options) choices {
	return choices{
		method: C.GoString(o.method), step: float64(o.step),
		tol: float64(o.tol), absTol: float64(o.abs_tol),
		maxIter: int(o.max_iter),
		workers: int(o.workers), noAnderson: o.no_anderson != 0,
		firstOrder: o.first_order != 0, memory: int64(o.memory),
	}
}

func (c choices) settings() solvers.Settings {
	return solvers.Settings{
		Method: solvers.Method(c.method), Step: c.step, Tol: c.tol, AbsTol: c.absTol,
		MaxIter: c.maxIter,
		Workers: c.workers, NoAnderson: c.noAnderson, FirstOrder: c.firstOrder, Memory: c.memory,
	}
}
