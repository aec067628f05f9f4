package linear

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/varineq/varineq/simd"
)

// Function is a linear map that a user computes. Rows may be nil. If it is not,
// it is used in place of Whole, on all workers.
type Function struct {
	Whole func(dst, x []float64)
	Rows  func(dst, x []float64, first int)
}

// Products describes a square matrix by what its user can compute.
type Products struct {
	N int
	// Transpose and Diagonal are optional.
	Product, Transpose Function
	Diagonal           []float64
	Symmetric          bool
}

// MatrixFree is a matrix that is known by its products. Its stand-in is a
// diagonal, which is zero until an Editor has found it.
type MatrixFree struct {
	given Products
	// Both store their products in one vector.
	product, transposed functionMatrix
	sizes               []float64

	composer
	sync.Mutex
}

// NewMatrixFree checks the description and returns its matrix. It keeps the diagonal.
func NewMatrixFree(p Products) (*MatrixFree, error) {
	switch {
	case p.N < 1 || p.N > maxDim:
		return nil, fmt.Errorf("there are %d unknowns; there must be from 1 to 2^31 − 1", p.N)
	case p.Product.Whole == nil:
		return nil, errors.New("the product is nil")
	case p.Diagonal != nil && len(p.Diagonal) != p.N:
		return nil, fmt.Errorf("the diagonal has %d entries but there are %d unknowns", len(p.Diagonal), p.N)
	}
	if p.Symmetric {
		p.Transpose = p.Product
	}
	return newMatrixFree(p), checkDiagonal(p.Diagonal)
}

func checkDiagonal(diagonal []float64) error {
	for i, v := range diagonal {
		switch {
		case !IsFinite(v):
			return fmt.Errorf("diagonal[%d] is %v", i, v)
		case math.Abs(v) > largestRowSum/4:
			return fmt.Errorf("diagonal[%d] is %v; scale the problem down", i, v)
		}
	}
	return nil
}

func newMatrixFree(p Products) *MatrixFree {
	result := make([]float64, p.N)
	return &MatrixFree{given: p, product: functionMatrix{p.Product, result}, transposed: functionMatrix{p.Transpose, result}}
}

// HidesSkew implements Implicit.
func (a *MatrixFree) HidesSkew() bool { return !a.given.Symmetric }

// HasTranspose implements Implicit.
func (a *MatrixFree) HasTranspose() bool { return a.given.Transpose.Whole != nil }

// Fork implements Implicit.
func (a *MatrixFree) Fork() Implicit { return newMatrixFree(a.given) }

// Begin implements Implicit.
func (a *MatrixFree) Begin(_ *Team, x []float64) { a.product.begin(x) }

// Dims implements Matrix.
func (a *MatrixFree) Dims() (rows, cols int) { return a.given.N, a.given.N }

// Format implements Matrix.
func (*MatrixFree) Format() string { return "matrix-free" }

// MulRows implements Matrix, for the x of Begin.
func (a *MatrixFree) MulRows(dst, x, add []float64, first int) { a.product.MulRows(dst, x, add, first) }

// AddMulTrans implements Matrix. Without a transpose, x must be zero.
func (a *MatrixFree) AddMulTrans(team *Team, dst, x []float64) {
	if !a.HasTranspose() {
		return
	}
	a.transposed.begin(x)
	team.mul(&a.transposed, dst, x, dst, nil)
}

// DoRows implements Matrix, with the stand-in.
func (a *MatrixFree) DoRows(lo, hi int, fn func(i int, col []int32, val []float64)) {
	a.addDiagonal(nil, a.sizes, lo, hi, fn)
}

// Work implements Matrix.
func (a *MatrixFree) Work(row int) int64 { return a.product.Work(row) }

// NextCut implements Matrix.
func (a *MatrixFree) NextCut(row int) int { return a.product.NextCut(row) }

// functionMatrix multiplies by ranges of rows with a Function.
type functionMatrix struct {
	Function
	result []float64
}

func (f *functionMatrix) begin(x []float64) {
	if f.Rows == nil {
		f.Whole(f.result, x[:len(x):len(x)])
	}
}

func (f *functionMatrix) MulRows(dst, x, add []float64, first int) {
	end := first + len(dst)
	result := f.result[first:end:end]
	if f.Rows != nil {
		f.Rows(result, x[:len(x):len(x)], first)
	}
	if add == nil {
		copy(dst, result)
	} else {
		simd.Combine(dst, 1, result, 1, add)
	}
}

// Work is a guess, where the rows are computed apart.
func (f *functionMatrix) Work(row int) int64 {
	if f.Rows == nil {
		return int64(row)
	}
	return 16 * int64(row)
}

func (*functionMatrix) NextCut(row int) int { return roundUp(row, rowGroup) }
