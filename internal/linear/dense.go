package linear

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/varineq/varineq/internal/host/freelist"
	"github.com/varineq/varineq/simd"
)

// rowGroup is how many rows of a row-major matrix share one sweep over x.
const rowGroup = 8

// stripWidth returns how many of the n columns of a row-major matrix to walk
// down at a time: wide enough to stream, yet leaving strips for all workers.
func stripWidth(n int) int { return min(max(roundUp(n/8, 64), 64), 1024) }

// dense is a row-major matrix.
type dense struct {
	blas64.General
	t *columnMajor
	fullRows
}

func newDense(raw blas64.General) *dense {
	a := &dense{General: raw}
	a.t = &columnMajor{t: a}
	return a
}

func (a *dense) Dims() (rows, cols int) { return a.Rows, a.Cols }
func (a *dense) Format() string         { return "dense" }
func (a *dense) Work(row int) int64     { return int64(row) * int64(a.Cols) }
func (a *dense) NextCut(row int) int    { return roundUp(row, rowGroup) }

func (a *dense) MulRows(dst, x, add []float64, first int) {
	if len(dst) > 0 {
		simd.MatVec(dst, a.Data[first*a.Stride:], a.Stride, x, add)
	}
}

func (a *dense) transposed() Matrix { return a.t }

func (a *dense) AddMulTrans(team *Team, dst, x []float64) { team.mul(a.t, dst, x, dst, nil) }

func (a *dense) DoRows(lo, hi int, fn func(i int, col []int32, val []float64)) {
	buffer := a.borrow(a.Cols, 0)
	defer a.Put(buffer)
	for i := lo; i < hi; i++ {
		fn(i, buffer.col, a.Data[i*a.Stride:][:a.Cols])
	}
}

// columnMajor is the transpose of a row-major matrix.
type columnMajor struct {
	t *dense
	fullRows
}

func (a *columnMajor) Dims() (rows, cols int) { return a.t.Cols, a.t.Rows }
func (a *columnMajor) Format() string         { return "dense" }
func (a *columnMajor) Work(row int) int64     { return int64(row) * int64(a.t.Rows) }
func (a *columnMajor) NextCut(row int) int    { return roundUp(row, stripWidth(a.t.Cols)) }

func (a *columnMajor) MulRows(dst, x, add []float64, first int) {
	startFrom(dst, add)
	simd.AddMatTransVec(dst, a.t.Data[first:], a.t.Stride, x)
}

func (a *columnMajor) transposed() Matrix { return a.t }

func (a *columnMajor) AddMulTrans(team *Team, dst, x []float64) { team.mul(a.t, dst, x, dst, nil) }

func (a *columnMajor) DoRows(lo, hi int, fn func(i int, col []int32, val []float64)) {
	// Rows are gathered a cache line's worth at a time.
	n := a.t.Rows
	buffer := a.borrow(n, rowGroup)
	defer a.Put(buffer)
	col, rows := buffer.col, buffer.val
	for ; lo < hi; lo += rowGroup {
		count := min(rowGroup, hi-lo)
		for j := range n {
			for k, v := range a.t.Data[j*a.t.Stride+lo:][:count] {
				rows[k*n+j] = v
			}
		}
		for k := range count {
			fn(lo+k, col, rows[k*n:][:n])
		}
	}
}

// symmetric is a symmetric matrix of which only the upper triangle is stored.
type symmetric struct {
	blas64.Symmetric
	fullRows
}

func (a *symmetric) Dims() (rows, cols int) { return a.N, a.N }
func (a *symmetric) Format() string         { return "dense" }
func (a *symmetric) Work(row int) int64     { return int64(row) * int64(a.N) }
func (a *symmetric) NextCut(row int) int    { return roundUp(row, stripWidth(a.N)) }

func (a *symmetric) MulRows(dst, x, add []float64, first int) {
	startFrom(dst, add)
	a.addUpper(dst, x, first)
	last := first + len(dst)
	simd.AddMatTransVec(dst, a.Data[first:], a.Stride, x[:first])
	for i := first; i < last-1; i++ {
		below := dst[i+1-first:]
		simd.Combine(below, 1, below, x[i], a.Data[i*a.Stride+i+1:][:len(below)])
	}
}

// addUpper adds the product of the stored part of the rows to dst.
func (a *symmetric) addUpper(dst, x []float64, first int) {
	for k := range dst {
		i := first + k
		dst[k] += simd.Dot(a.Data[i*a.Stride+i:][:a.N-i], x[i:])
	}
}

func (a *symmetric) transposed() Matrix { return a }

func (a *symmetric) AddMulTrans(team *Team, dst, x []float64) { team.mul(a, dst, x, dst, nil) }

func (a *symmetric) DoRows(lo, hi int, fn func(i int, col []int32, val []float64)) {
	n := a.N
	buffer := a.borrow(n, rowGroup)
	defer a.Put(buffer)
	for rows := buffer.val; lo < hi; lo += rowGroup {
		count := min(rowGroup, hi-lo)
		for j := range lo + count {
			for k, v := range a.Data[j*a.Stride+lo:][:count] {
				rows[k*n+j] = v
			}
		}
		for k := range count {
			i, row := lo+k, rows[k*n:][:n]
			copy(row[i:], a.Data[i*a.Stride+i:])
			fn(i, buffer.col, row)
		}
	}
}

// startFrom sets dst to add, which may be nil for zero.
func startFrom(dst, add []float64) {
	if add == nil {
		clear(dst)
	}
	copy(dst, add)
}

// fullRows lends DoRows its buffers, for a matrix whose rows have every column.
type fullRows struct{ freelist.List[rowBuffer] }

// borrow returns the list of the columns, and room for the values of some rows.
func (f *fullRows) borrow(cols, rows int) *rowBuffer {
	b := f.Get()
	if b.col == nil {
		b.col, b.val = make([]int32, cols), make([]float64, rows*cols)
		for j := range b.col {
			b.col[j] = int32(j)
		}
	}
	return b
}
