// Package linear puts dense, sparse and block matrices behind one interface of
// products over ranges of rows, and builds affine operators on it.
package linear

import (
	"errors"
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/packing"
	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/sparse"
)

// maxDim is the most rows or columns that a column index can number.
const maxDim = math.MaxInt32

// Multiplier is a matrix that is multiplied a range of rows at a time.
type Multiplier interface {
	// MulRows stores A[first:first+len(dst), :]·x + add in dst. add may be nil or dst.
	MulRows(dst, x, add []float64, first int)
	// Work returns the cost of the rows before row, in nonzeros.
	Work(row int) int64
	// NextCut returns the first row at or after row where a range can start at
	// full speed. It may lie past the end.
	NextCut(row int) int
}

// Matrix is a Multiplier with entries and a transpose. All methods are safe for
// concurrent use, unless it is Implicit.
type Matrix interface {
	Multiplier
	Dims() (rows, cols int)
	// Format names the storage.
	Format() string
	// AddMulTrans adds Aᵀx to dst, on the workers of a team.
	AddMulTrans(team *Team, dst, x []float64)
	// DoRows passes the entries of rows [lo, hi) to fn, in order of column. The
	// slices may hold zeros, and are valid only during the call. Once it has
	// run, it allocates nothing.
	DoRows(lo, hi int, fn func(i int, col []int32, val []float64))
}

// Adopt returns m as a Matrix. Dense, symmetric dense and sparse storage is
// shared with m, unless a CSR matrix suits another format. Anything else is
// copied into sparse storage.
func Adopt(m mat.Matrix) (Matrix, error) {
	if err := checkSize(m); err != nil {
		return nil, err
	}
	stored, transposed := untranspose(m)
	switch s := stored.(type) {
	case mat.RawMatrixer:
		if transposed {
			return newDense(s.RawMatrix()).t, nil
		}
		return newDense(s.RawMatrix()), nil
	case mat.RawSymmetricer:
		if raw := s.RawSymmetric(); raw.Uplo == blas.Upper {
			return &symmetric{Symmetric: raw}, nil
		}
	case *sparse.CSR:
		if transposed {
			s = s.Transpose()
		}
		return Sparse(sparse.Pack(s)), nil
	case *sparse.Packed:
		if transposed {
			return transpose(sparseMatrix{s})
		}
		return sparseMatrix{s}, nil
	}
	csr, err := gather(m)
	if err != nil {
		return nil, err
	}
	return Sparse(sparse.Pack(csr)), nil
}

// checkSize refuses a matrix that is nil, or too large for its indices.
func checkSize(m mat.Matrix) error {
	if stored, _ := untranspose(m); IsNil(stored) {
		return errors.New("the matrix is nil")
	}
	if rows, cols := m.Dims(); max(rows, cols) > maxDim {
		return fmt.Errorf("a %d×%d matrix has more than 2^31 − 1 rows or columns", rows, cols)
	}
	return nil
}

// IsNil reports whether v is nil, or holds a nil pointer or function.
func IsNil(v any) bool {
	value := reflect.ValueOf(v)
	return v == nil || (value.Kind() == reflect.Pointer || value.Kind() == reflect.Func) && value.IsNil()
}

// untranspose returns the matrix under any number of views of a transpose, and
// whether that number is odd.
func untranspose(m mat.Matrix) (stored mat.Matrix, transposed bool) {
	for {
		view, ok := m.(mat.Untransposer)
		if !ok || IsNil(m) {
			return m, transposed
		}
		m, transposed = view.Untranspose(), !transposed
	}
}

// gather copies the entries of any gonum matrix, as doEntries finds them.
func gather(m mat.Matrix) (*sparse.CSR, error) {
	var all triplet.List
	doEntries(m, all.Add)
	rows, cols := m.Dims()
	return sparse.FromTriplets(rows, cols, all.Row, all.Col, all.Val)
}

// doEntries passes on the nonzeros of m in any order, and the stored zeros of a
// CSR or diagonal matrix. It reads no more than the storage of m holds.
func doEntries(m mat.Matrix, fn func(i, j int, v float64)) {
	m, transposed := untranspose(m)
	put := fn
	if transposed {
		put = func(i, j int, v float64) { fn(j, i, v) }
	}
	rows, cols := m.Dims()
	below, above := rows, cols
	switch m := m.(type) {
	case rowSource:
		m.DoRows(0, rows, func(i int, col []int32, val []float64) {
			for k, j := range col {
				put(i, int(j), val[k])
			}
		})
		return
	case mat.Diagonal:
		for i := range rows {
			put(i, i, m.At(i, i))
		}
		return
	case mat.NonZeroDoer:
		m.DoNonZero(put)
		return
	case mat.Banded:
		below, above = m.Bandwidth()
	}
	for i := range rows {
		for j := max(i-below, 0); j < min(i+above+1, cols); j++ {
			if v := m.At(i, j); v != 0 {
				put(i, j, v)
			}
		}
	}
}

// transpose returns aᵀ in a form whose rows multiply fast.
func transpose(a Matrix) (Matrix, error) {
	if full, ok := a.(full); ok {
		return full.transposed(), nil
	}
	// start[j+1] is the place for the next entry of column j, and ends as its end.
	rows, cols := a.Dims()
	start := huge.Make[int64](cols+2, cols+2)
	a.DoRows(0, rows, func(_ int, col []int32, _ []float64) {
		for _, j := range col {
			start[int(j)+2]++
		}
	})
	for j := 2; j < len(start); j++ {
		start[j] += start[j-1]
	}
	count, next := int(start[cols+1]), start[1:]
	row, values := huge.Make[int32](count, count), huge.Floats(count)
	a.DoRows(0, rows, func(i int, col []int32, val []float64) {
		for k, j := range col {
			row[next[j]], values[next[j]] = int32(i), val[k]
			next[j]++
		}
	})
	csr, err := sparse.NewCSR(cols, rows, start[:cols+1], row, values)
	if err != nil {
		return nil, err
	}
	return Sparse(unexported.Consume(csr)), nil
}

// CopyRows returns the rows of a from lo up to hi, with those of them that are
// listed, counted from lo, appended once more.
func CopyRows(a Matrix, lo, hi int, again ...int) (*sparse.CSR, error) {
	_, cols := a.Dims()
	return copyRows(a, lo, hi, cols, a.Work(hi)-a.Work(lo), again)
}

func copyRows(a rowSource, lo, hi, cols int, capacity int64, again []int) (*sparse.CSR, error) {
	rows := hi - lo
	start := make([]int64, 1, rows+len(again)+1)
	col, val := make([]int32, 0, capacity), make([]float64, 0, capacity)
	a.DoRows(lo, hi, func(_ int, c []int32, v []float64) {
		col, val = append(col, c...), append(val, v...)
		start = append(start, int64(len(val)))
	})
	for _, i := range again {
		col, val = append(col, col[start[i]:start[i+1]]...), append(val, val[start[i]:start[i+1]]...)
		start = append(start, int64(len(val)))
	}
	return sparse.NewCSR(rows+len(again), cols, start, col, val)
}

type sparseMatrix struct{ *sparse.Packed }

var unexported = packing.Sparse.(packing.Functions[sparse.CSR, sparse.Packed])

// Sparse returns a as a Matrix.
func Sparse(a *sparse.Packed) Matrix { return sparseMatrix{a} }

func (a sparseMatrix) packed() *sparse.Packed { return a.Packed }

// Rounds implements Rounder.
func (a sparseMatrix) Rounds() bool { return unexported.Rounds(a.Packed) }

// MulRowsRounded implements Rounder.
func (a sparseMatrix) MulRowsRounded(dst, x, add []float64, first int) {
	unexported.MulRowsRounded(a.Packed, dst, x, add, first)
}

func (a sparseMatrix) NextCut(row int) int { return roundUp(row, a.Grain()) }

func (a sparseMatrix) AddMulTrans(team *Team, dst, x []float64) { team.addMulTrans(a.Packed, dst, x) }

func roundUp(i, multiple int) int { return (i + multiple - 1) / multiple * multiple }
