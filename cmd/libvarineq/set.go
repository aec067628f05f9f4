package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"unsafe"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/kernel"
)

// newSet publishes the set that build makes from count entries.
func newSet(count C.int64_t, handle *C.varineq_set, report *C.varineq_error, build func() (kernel.Set, error)) C.int {
	return guard(report, func() error {
		var set kernel.Set
		err := checkCount("values", count, 24)
		if err == nil {
			set, err = build()
		}
		return publish(set, err, handle)
	})
}

//export varineq_set_box
func varineq_set_box(n C.int64_t, lower, upper *C.const_double, set *C.varineq_set, report *C.varineq_error) C.int {
	return newSet(n, set, report, func() (kernel.Set, error) {
		lower, upper := view[float64](lower, n), view[float64](upper, n)
		if n == 1 || lower == nil && upper == nil {
			return kernel.NewInterval(append(lower, math.Inf(-1))[0], append(upper, math.Inf(1))[0])
		}
		return kernel.NewBox(lower, upper)
	})
}

//export varineq_set_named
func varineq_set_named(name *C.const_char, parameter C.double, set *C.varineq_set, report *C.varineq_error) C.int {
	return newSet(0, set, report, func() (kernel.Set, error) {
		switch name, parameter := C.GoString(name), float64(parameter); name {
		case "free":
			return kernel.Free(), nil
		case "orthant":
			return kernel.Orthant(), nil
		case "simplex":
			return kernel.NewSimplex(parameter)
		case "ball":
			return kernel.NewBall(parameter)
		case "l1-ball":
			return kernel.NewL1Ball(parameter)
		case "cone":
			return kernel.NewCone(parameter)
		default:
			return nil, fmt.Errorf("unknown set %q; the sets are free, orthant, simplex, ball, l1-ball, cone", name)
		}
	})
}

//export varineq_set_plane
func varineq_set_plane(n C.int64_t, normal *C.const_double, offset C.double, equality C.int, set *C.varineq_set, report *C.varineq_error) C.int {
	return newSet(n, set, report, func() (kernel.Set, error) {
		if equality != 0 {
			return kernel.NewHyperplane(view[float64](normal, n), float64(offset))
		}
		return kernel.NewHalfSpace(view[float64](normal, n), float64(offset))
	})
}

//export varineq_set_cones
func varineq_set_cones(count C.int64_t, mu *C.const_double, size C.int64_t, set *C.varineq_set, report *C.varineq_error) C.int {
	return newSet(count, set, report, func() (kernel.Set, error) {
		if mu == nil {
			return nil, errors.New("mu is NULL")
		}
		return kernel.NewCones(view[float64](mu, count), int(size))
	})
}

//export varineq_set_blocks
func varineq_set_blocks(block C.varineq_set, size C.int64_t, set *C.varineq_set, report *C.varineq_error) C.int {
	return newSet(0, set, report, func() (kernel.Set, error) {
		block, err := lookUp[kernel.Set]("set", block)
		if err != nil {
			return nil, err
		}
		return kernel.NewBlocks(block, int(size))
	})
}

//export varineq_set_product
func varineq_set_product(count C.int64_t, sets *C.const_set, sizes *C.const_int64, set *C.varineq_set, report *C.varineq_error) C.int {
	return newSet(count, set, report, func() (_ kernel.Set, err error) {
		if sets == nil || sizes == nil {
			return nil, errors.New("sets or sizes is NULL")
		}
		factors, lengths := make([]kernel.Set, count), make([]int, count)
		for i, handle := range view[C.uint64_t](sets, count) {
			if factors[i], err = lookUp[kernel.Set]("set", handle); err != nil {
				return nil, err
			}
			lengths[i] = int(view[int64](sizes, count)[i])
		}
		return kernel.NewProduct(factors, lengths)
	})
}

//export varineq_set_function
func varineq_set_function(project C.varineq_function, context unsafe.Pointer, set *C.varineq_set, report *C.varineq_error) C.int {
	own := kernel.SetFunc(callback(project, context))
	return newSet(0, set, report, func() (kernel.Set, error) {
		if own == nil {
			return nil, errors.New("the projection is NULL")
		}
		return own, nil
	})
}

//export varineq_set_separable
func varineq_set_separable(own C.varineq_set, size C.int64_t, set *C.varineq_set, report *C.varineq_error) C.int {
	return newSet(0, set, report, func() (kernel.Set, error) {
		own, err := lookUp[kernel.Set]("set", own)
		if err != nil {
			return nil, err
		}
		return kernel.NewSeparable(own, int(size))
	})
}

//export varineq_project
func varineq_project(handle C.varineq_set, n C.int64_t, x *C.const_double, result *C.double, report *C.varineq_error) C.int {
	return guard(report, func() error {
		set, err := lookUp[kernel.Set]("set", handle)
		if err := cmp.Or(err, checkCount("unknowns", n, 0), convex.CheckSet(set, int(n))); err != nil {
			return err
		}
		if x == nil || result == nil {
			return errors.New("x or result is NULL")
		}
		set.Project(view[float64](result, n), view[float64](x, n))
		return nil
	})
}
