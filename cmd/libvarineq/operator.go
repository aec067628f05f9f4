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

// newStoredProblem returns the problem of M + Bᵀ·diag(weights)·B, where either matrix may be NULL.
func newStoredProblem(givenM, givenB *C.const_matrix, weights, q *C.const_double, set kernel.Set) (*problem, error) {
	m, errM := copyOptionalMatrix("M", givenM)
	b, errB := copyOptionalMatrix("B", givenB)
	switch err := cmp.Or(errM, errB); {
	case err != nil:
		return nil, err
	case b == nil && weights != nil:
		return nil, errors.New("there are weights but no B")
	case b == nil && m == nil:
		return nil, errors.New("M and B are both NULL")
	case b == nil:
		return newAffineProblem(givenM.cols, q, set, func(q []float64) (*kernel.Affine, error) { return kernel.NewAffine(m, q) })
	}
	p, err := newAffineProblem(givenB.cols, q, set, func(q []float64) (*kernel.Affine, error) {
		return kernel.NewGram(m, b, view[float64](weights, givenB.rows), q)
	})
	if err == nil {
		p.gramRows = givenB.rows
	}
	return p, err
}

//export varineq_problem_affine
func varineq_problem_affine(m, b *C.const_matrix, weights, q *C.const_double, setHandle C.varineq_set,
	handle *C.varineq_problem, report *C.varineq_error) C.int {
	return guard(report, func() error {
		var p *problem
		set, err := lookUp[kernel.Set]("set", setHandle)
		if err == nil {
			p, err = newStoredProblem(m, b, weights, q, set)
		}
		return publish(p, err, handle)
	})
}

func newMatrixFreeProblem(given *C.const_operator, q *C.const_double, setHandle C.varineq_set) (*problem, error) {
	set, err := lookUp[kernel.Set]("set", setHandle)
	if err != nil {
		return nil, err
	}
	if given == nil || given.product == nil {
		return nil, errors.New("the operator or its product is NULL")
	}
	m := kernel.MatrixFree{N: int(given.n), Product: kernel.Func(callback(given.product, given.context)), Symmetric: given.symmetric != 0}
	if given.transpose != nil {
		m.Transpose = kernel.Func(callback(given.transpose, given.context))
	}
	p, err := newAffineProblem(given.n, q, set, func(q []float64) (*kernel.Affine, error) {
		m.Diagonal = copyOf[float64](given.diagonal, given.n)
		return kernel.NewMatrixFree(m, q)
	})
	if err == nil {
		p.diagonal = m.Diagonal
	}
	return p, err
}

//export varineq_problem_operator
func varineq_problem_operator(m *C.const_operator, q *C.const_double, set C.varineq_set, handle *C.varineq_problem, report *C.varineq_error) C.int {
	return guard(report, func() error {
		p, err := newMatrixFreeProblem(m, q, set)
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
