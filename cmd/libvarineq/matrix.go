package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/sparse"
)

// copyMatrix returns a copy of a caller's matrix.
func copyMatrix(name string, m *C.const_matrix) (mat.Matrix, error) {
	if m == nil {
		return nil, fmt.Errorf("%s is NULL", name)
	}
	if err := cmp.Or(checkCount("rows", m.rows, bytesPerUnknown), checkCount("columns", m.cols, bytesPerUnknown)); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	values, err := copyValues(name, m)
	if err != nil || m.triangle == 0 {
		return values, err
	}
	return kernel.FromTriangle(values)
}

func copyValues(name string, m *C.const_matrix) (mat.Matrix, error) {
	if m.row_start == nil {
		return copyDense(name, m.rows, m.cols, m.value)
	}
	return copyCSR(m.rows, m.cols, m.row_start, m.column, m.value)
}

// copyOptionalMatrix is copyMatrix for a matrix that may be NULL.
func copyOptionalMatrix(name string, m *C.const_matrix) (mat.Matrix, error) {
	if m == nil {
		return nil, nil
	}
	return copyMatrix(name, m)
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

func copyDense(name string, rows, cols C.int64_t, value *C.const_double) (mat.Matrix, error) {
	if value == nil || rows == 0 || cols == 0 {
		return nil, fmt.Errorf("%s is NULL or empty", name)
	}
	if err := checkCount("entries", rows*cols, 16); err != nil {
		return nil, err
	}
	return mat.NewDense(int(rows), int(cols), copyOf[float64](value, rows*cols)), nil
}
