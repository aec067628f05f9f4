package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"errors"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/sparse"
)

// bytesPerUnknown is about what a solve with the default method touches.
const bytesPerUnknown = 64

// problem is an affine problem and the workspace of its last solve.
type problem struct {
	busy  sync.Mutex
	freed atomic.Bool
	session
	affine *kernel.Affine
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

func copyCSR(rows, cols C.int64_t, rowStart *C.const_int64, column *C.const_int32, value *C.const_double) (mat.Matrix, error) {
	if rowStart == nil {
		return nil, errors.New("row_start is NULL")
	}
	start := copyOf[int64](rowStart, rows+1)
	entries := C.int64_t(start[rows])
	if err := checkCount("entries", entries, 24); err != nil {
		return nil, err
	}
	return sparse.NewCSR(int(rows), int(cols), start, copyOf[int32](column, entries), copyOf[float64](value, entries))
}

func newProblem(n C.int64_t, q *C.const_double, setHandle C.varineq_set, matrix func() (mat.Matrix, error)) (*problem, error) {
	set, err := lookUp[kernel.Set]("set", setHandle)
	if err := cmp.Or(err, checkCount("unknowns", n, bytesPerUnknown), convex.CheckSet(set, int(n))); err != nil {
		return nil, err
	}
	m, err := matrix()
	if err != nil {
		return nil, err
	}
	own := huge.Floats(int(n))
	copy(own, view[float64](q, n))
	f, err := kernel.NewAffine(m, own)
	return &problem{session: session{f: f, set: set, n: n}, affine: f}, err
}

//export varineq_problem_csr
func varineq_problem_csr(n C.int64_t, rowStart *C.const_int64, column *C.const_int32, value, q *C.const_double,
	set C.varineq_set, handle *C.varineq_problem, report *C.varineq_error) C.int {
	return guard(report, func() error {
		p, err := newProblem(n, q, set, func() (mat.Matrix, error) { return copyCSR(n, n, rowStart, column, value) })
		return publish(p, err, handle)
	})
}

//export varineq_problem_dense
func varineq_problem_dense(n C.int64_t, m, q *C.const_double, set C.varineq_set, handle *C.varineq_problem, report *C.varineq_error) C.int {
	return guard(report, func() error {
		p, err := newProblem(n, q, set, func() (mat.Matrix, error) {
			if m == nil || n == 0 {
				return nil, errors.New("M is NULL or empty")
			}
			if err := checkCount("entries", n*n, 16); err != nil {
				return nil, err
			}
			return mat.NewDense(int(n), int(n), copyOf[float64](m, n*n)), nil
		})
		return publish(p, err, handle)
	})
}

//export varineq_update_q
func varineq_update_q(handle C.varineq_problem, q *C.const_double, report *C.varineq_error) C.int {
	return use(handle, report, func(p *problem) error {
		values, own := view[float64](q, p.n), p.affine.Q()
		err := linear.CheckFinite("q", values)
		if err == nil {
			clear(own[copy(own, values):])
		}
		return err
	})
}

//export varineq_constrain
func varineq_constrain(handle C.varineq_problem, rows C.int64_t, rowStart *C.const_int64, column *C.const_int32,
	value, lower, upper *C.const_double, report *C.varineq_error) C.int {
	return use(handle, report, func(p *problem) error {
		if err := checkCount("constraints", rows, 2*bytesPerUnknown); err != nil {
			return err
		}
		a, err := copyCSR(rows, p.n, rowStart, column, value)
		if err == nil {
			p.close()
			p.constraints = &kernel.Constraints{A: a, Lower: copyOf[float64](lower, rows), Upper: copyOf[float64](upper, rows)}
			p.multipliers = make([]float64, rows)
		}
		return err
	})
}
