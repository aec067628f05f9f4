package main

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"

	"github.com/varineq/varineq/solvers"
)

//export varineq_check
func varineq_check(handle C.varineq_problem, x *C.const_double, given *C.const_options, quality *C.varineq_quality, report *C.varineq_error) C.int {
	return use(handle, report, func(p *problem) error {
		if x == nil || quality == nil {
			return errors.New("x or quality is NULL")
		}
		if quality.size != C.sizeof_varineq_quality {
			return fmt.Errorf("quality.size is %d, which this library does not know; start from VARINEQ_QUALITY_INIT", quality.size)
		}
		options, err := readOptions(given)
		if err != nil {
			return err
		}
		p.loadMultipliers(options)
		q, err := solvers.Check(p.f, p.set, view[float64](x, p.n), p.settings(choicesOf(options)))
		if err != nil {
			return err
		}
		*quality = C.varineq_quality{
			size: quality.size, feasible: flag(q.Feasible), converged: flag(q.Converged),
			distance: C.double(q.Distance), violation: C.double(q.Violation),
			residual: C.double(q.Residual), residual_scale: C.double(q.ResidualScale),
		}
		return nil
	})
}
