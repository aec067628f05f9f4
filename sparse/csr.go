package sparse

import (
	"fmt"
	"slices"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/triplet"
)

// CSR is a matrix in compressed sparse row form.
type CSR struct {
	shape
	start []int64
	col   []int32
	val   []float64
}

// NewCSR returns the matrix whose row i has the values val[k] in the columns
// col[k], for k from rowStart[i] up to rowStart[i+1]. Indices start at 0.
//
// The matrix shares the slices, which must not change afterwards: products
// trust the indices that were checked here. If a row is not sorted by column,
// or repeats one, the matrix is a sorted copy in which duplicates are summed.
func NewCSR(rows, cols int, rowStart []int64, col []int32, val []float64) (*CSR, error) {
	s, err := newShape(rows, cols)
	switch {
	case err != nil:
		return nil, err
	case len(rowStart) != rows+1:
		return nil, fmt.Errorf("sparse: %d rows need %d row starts, not %d", rows, rows+1, len(rowStart))
	case len(col) != len(val):
		return nil, fmt.Errorf("sparse: there are %d column indices but %d values", len(col), len(val))
	case rowStart[0] != 0 || rowStart[rows] != int64(len(val)):
		return nil, fmt.Errorf("sparse: the row starts run from %d to %d, not from 0 to the %d values", rowStart[0], rowStart[rows], len(val))
	}
	canonical := true
	for i := range rows {
		if rowStart[i+1] < rowStart[i] || rowStart[i+1] > int64(len(val)) {
			return nil, fmt.Errorf("sparse: row %d runs from entry %d to %d, of %d", i, rowStart[i], rowStart[i+1], len(val))
		}
		sorted, err := s.checkColumns(i, col[rowStart[i]:rowStart[i+1]])
		if err != nil {
			return nil, err
		}
		canonical = canonical && sorted
	}
	if !canonical {
		rowStart, col, val = triplet.Canonicalize(slices.Clone(rowStart), slices.Clone(col), slices.Clone(val))
	}
	return &CSR{s, rowStart, col, val}, nil
}

// FromTriplets returns the matrix with val[k] at (row[k], col[k]). Indices start
// at 0 and come in any order, and duplicates are summed. It keeps no slice.
func FromTriplets(rows, cols int, row, col []int32, val []float64) (*CSR, error) {
	s, err := newShape(rows, cols)
	if err != nil {
		return nil, err
	}
	if len(row) != len(val) || len(col) != len(val) {
		return nil, fmt.Errorf("sparse: there are %d row indices, %d column indices and %d values", len(row), len(col), len(val))
	}
	for k, i := range row {
		if i < 0 || int(i) >= rows || col[k] < 0 || int(col[k]) >= cols {
			return nil, fmt.Errorf("sparse: entry %d is at (%d, %d), outside the %d×%d matrix", k, i, col[k], rows, cols)
		}
	}
	a := &CSR{shape: s}
	a.start, a.col, a.val = triplet.Compress(rows, triplet.List{Row: row, Col: col, Val: val})
	return a, nil
}

// Raw returns the slices of a, as NewCSR takes them. They must not be changed.
func (a *CSR) Raw() (rowStart []int64, col []int32, val []float64) { return a.start, a.col, a.val }

// Dims returns the number of rows and columns.
func (a *CSR) Dims() (rows, cols int) { return a.rows, a.cols }

// NNZ returns the number of stored entries.
func (a *CSR) NNZ() int { return len(a.val) }

// At returns the entry at (i, j).
func (a *CSR) At(i, j int) float64 {
	a.checkIndex(i, j)
	col, val := a.row(i)
	return find(col, val, j)
}

// T returns a view of the transpose.
func (a *CSR) T() mat.Matrix { return mat.Transpose{Matrix: a} }

// Transpose returns the transpose as a matrix of its own.
func (a *CSR) Transpose() *CSR {
	row := huge.Make[int32](len(a.col), len(a.col))
	for i := range a.rows {
		for k := a.start[i]; k < a.start[i+1]; k++ {
			row[k] = int32(i)
		}
	}
	t := &CSR{shape: shape{a.cols, a.rows}}
	t.start, t.col, t.val = triplet.Compress(a.cols, triplet.List{Row: a.col, Col: row, Val: a.val})
	return t
}

// MulRows stores A[first:first+len(dst), :]·x + add in dst. add may be nil or
// dst. dst must not overlap x.
func (a *CSR) MulRows(dst, x, add []float64, first int) {
	a.checkProduct(dst, x, add, first)
	a.mulRows(dst, x, add, first)
}

// DoRows passes the entries of each row from lo up to hi to fn, in order of
// column. fn must neither change nor keep the slices.
func (a *CSR) DoRows(lo, hi int, fn func(i int, col []int32, val []float64)) {
	a.checkRange(lo, hi-lo)
	for i := lo; i < hi; i++ {
		col, val := a.row(i)
		fn(i, col, val)
	}
}

func (a *CSR) row(i int) (col []int32, val []float64) {
	from, to := a.start[i], a.start[i+1]
	return a.col[from:to:to], a.val[from:to:to]
}

func (a *CSR) seek(*reader, int) {}

func (a *CSR) read(_ *reader, i int) (col []int32, val []float64) { return a.row(i) }

func (a *CSR) appendRow(_ int, col []int32, val []float64) {
	a.col, a.val = append(a.col, col...), append(a.val, val...)
	a.start = append(a.start, int64(len(a.val)))
}

func (a *CSR) blank() storage {
	return &CSR{a.shape, huge.Make[int64](1, len(a.start)), roomFor(a.col), roomFor(a.val)}
}

func (a *CSR) reset() { a.start, a.col, a.val = a.start[:1], a.col[:0], a.val[:0] }

func (a *CSR) grain() int         { return 1 }
func (a *CSR) finish()            {}
func (a *CSR) format() string     { return "csr" }
func (a *CSR) work(row int) int64 { return a.start[row] }

// longRow is the length from which a row repays several running sums.
const longRow = 24

func (a *CSR) mulRows(dst, x, add []float64, first int) {
	start := a.start[first:][:len(dst)+1]
	col, val, in := unsafe.SliceData(a.col), unsafe.SliceData(a.val), unsafe.SliceData(x)
	k := start[0]
	for i, end := range start[1:] {
		var sum float64
		if end-k >= longRow {
			sum, k = sparseDot(a.col[k:end], a.val[k:end], x), end
		}
		for ; k < end; k++ {
			sum += *index(val, k) * *index(in, *index(col, k))
		}
		if add != nil {
			sum += add[i]
		}
		dst[i] = sum
	}
}

func (a *CSR) addMulTrans(dst window, x []float64, first int) {
	for i, weight := range x {
		col, val := a.row(first + i)
		dst.addRow(weight, col, val, 1)
	}
}

// sparseDot returns Σ val[k]·x[col[k]], for columns that were checked.
func sparseDot(col []int32, val, x []float64) float64 {
	in := unsafe.SliceData(x)
	var s0, s1, s2, s3 float64
	for ; len(col) >= 4 && len(val) >= 4; col, val = col[4:], val[4:] {
		s0, s1 = s0+val[0]**index(in, col[0]), s1+val[1]**index(in, col[1])
		s2, s3 = s2+val[2]**index(in, col[2]), s3+val[3]**index(in, col[3])
	}
	for k, j := range col {
		s0 += val[k] * *index(in, j)
	}
	return (s0 + s1) + (s2 + s3)
}

// index returns the address of entry i from base on, without a bounds check.
func index[T any, I uint16 | int32 | int64](base *T, i I) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(base), uintptr(i)*unsafe.Sizeof(*base)))
}

func find(col []int32, val []float64, j int) float64 {
	if k, found := slices.BinarySearch(col, int32(j)); found {
		return val[k]
	}
	return 0
}
