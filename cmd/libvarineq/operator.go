package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"errors"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/kernel"
)

// newProblem returns a problem that has no operator yet.
func newProblem(n C.int64_t, set kernel.Set) (*problem, error) {
	return &problem{set: set, n: n}, cmp.Or(checkCount("unknowns", n, bytesPerUnknown), convex.CheckSet(set, int(n)))
}

// newAffineProblem returns the problem of the operator that build makes from a copy of q.
func newAffineProblem(n C.int64_t, q *C.const_double, set kernel.Set, build func(q []float64) (*kernel.Affine, error)) (*problem, error) {
	p, err := newProblem(n, set)
	if err != nil {
		return nil, err
	}
	p.q = huge.Floats(int(n))
	copy(p.q, view[float64](q, n))
	p.f, err = build(p.q)
	return p, err
}

func newMatrixProblem(n C.int64_t, q *C.const_double, setHandle C.varineq_set, matrix func() (mat.Matrix, error)) (*problem, error) {
	set, err := lookUp[kernel.Set]("set", setHandle)
	if err != nil {
		return nil, err
	}
	return newAffineProblem(n, q, set, func(q []float64) (*kernel.Affine, error) {
		m, err := matrix()
		if err != nil {
			return nil, err
		}
		return kernel.NewAffine(m, q)
	})
}

//export varineq_problem_csr
func varineq_problem_csr(n C.int64_t, rowStart *C.const_int64, column *C.const_int32, value, q *C.const_double,
	set C.varineq_set, handle *C.varineq_problem, report *C.varineq_error) C.int {
	return guard(report, func() error {
		p, err := newMatrixProblem(n, q, set, func() (mat.Matrix, error) { return copyCSR(n, n, rowStart, column, value) })
		return publish(p, err, handle)
	})
}

//export varineq_problem_dense
func varineq_problem_dense(n C.int64_t, m, q *C.const_double, set C.varineq_set, handle *C.varineq_problem, report *C.varineq_error) C.int {
	return guard(report, func() error {
		p, err := newMatrixProblem(n, q, set, func() (mat.Matrix, error) { return copyDense("M", n, n, m) })
		return publish(p, err, handle)
	})
}

// strategies returns the set of a game's players, which by default is a simplex for each.
func strategies(handle C.varineq_set, rows, cols int) (kernel.Set, error) {
	if handle != 0 {
		return lookUp[kernel.Set]("set", handle)
	}
	simplex, err := kernel.NewSimplex(1)
	if err != nil {
		return nil, err
	}
	return kernel.NewProduct([]kernel.Set{simplex, simplex}, []int{cols, rows})
}

func newGame(payoff, corner *C.const_matrix, q *C.const_double, setHandle C.varineq_set) (*problem, error) {
	a, errA := copyMatrix("the payoff", payoff)
	m, errM := copyOptionalMatrix("M", corner)
	if err := cmp.Or(errA, errM); err != nil {
		return nil, err
	}
	rows, cols := a.Dims()
	set, err := strategies(setHandle, rows, cols)
	if err != nil {
		return nil, err
	}
	return newAffineProblem(C.int64_t(rows+cols), q, set, func(q []float64) (*kernel.Affine, error) { return kernel.NewSaddle(m, a, q) })
}

//export varineq_problem_game
func varineq_problem_game(payoff, m *C.const_matrix, q *C.const_double, set C.varineq_set, handle *C.varineq_problem, report *C.varineq_error) C.int {
	return guard(report, func() error {
		p, err := newGame(payoff, m, q, set)
		return publish(p, err, handle)
	})
}

func newFunctionProblem(n C.int64_t, f kernel.Func, setHandle C.varineq_set) (*problem, error) {
	set, err := lookUp[kernel.Set]("set", setHandle)
	if err != nil {
		return nil, err
	}
	if f == nil {
		return nil, errors.New("the function is NULL")
	}
	p, err := newProblem(n, set)
	p.f = f
	return p, err
}

//export varineq_problem_function
func varineq_problem_function(n C.int64_t, f C.varineq_function, context unsafe.Pointer, set C.varineq_set,
	handle *C.varineq_problem, report *C.varineq_error) C.int {
	eval := callback(f, context)
	return guard(report, func() error {
		p, err := newFunctionProblem(n, eval, set)
		return publish(p, err, handle)
	})
}
