package multigrid

import (
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/varineq/varineq/simd"
)

// Source is a square sparse matrix. Its methods must be safe for concurrent use.
type Source interface {
	Dims() (rows, cols int)
	// DoRows passes the entries of the rows from lo up to hi to fn.
	DoRows(lo, hi int, fn func(i int, col []int32, val []float64))
	// Work returns about how many entries the rows before row have.
	Work(row int) int64
	// MulRows stores A[first:first+len(dst), :]·x + add in dst. add may be nil.
	MulRows(dst, x, add []float64, first int)
	// NextCut returns the first row from row on where a range starts at full speed.
	NextCut(row int) int
}

// Matrix is a square sparse matrix that is laid out for Gauss-Seidel sweeps.
// Columns are stored as offsets from the diagonal, so that the rows of a stencil
// can share their storage.
type Matrix struct {
	partition
	team   *team
	rows   []extent
	chunks []entries
	// source, if not nil, is the same matrix in a format that multiplies faster.
	source Source

	entries, bandwidth int
	store              arena
}

// extent locates a row in its chunk. The entries before the diagonal are those
// whose unknowns a forward sweep has already updated.
type extent struct{ first, diagonal, end uint32 }

type entries struct {
	offset []int32
	val    []float64
}

func newEntries() *entries { return new(entries) }

func (e *entries) keptIn(store *arena) entries {
	return entries{keep(store, e.offset), keep(store, e.val)}
}

func (e *entries) reset() { e.offset, e.val = e.offset[:0], e.val[:0] }

func (e *entries) add(offset int32, v float64) {
	e.offset, e.val = append(e.offset, offset), append(e.val, v)
}

func newMatrix(rows partition, t *team) *Matrix {
	return &Matrix{partition: rows, team: t, rows: zeros[extent](rows.n), chunks: make([]entries, rows.count())}
}

// rowReader passes the entries of the rows from lo up to hi to fn.
type rowReader func(lo, hi int, fn func(i int, col []int32, val []float64))

// copyRows returns the matrix that read gives, none of whose entries is further than
// bandwidth from the diagonal. Each row must have a positive diagonal or be empty.
func copyRows(read rowReader, rows partition, bandwidth int, t *team) (*Matrix, error) {
	a := newMatrix(rows, t)
	a.setBandwidth(bandwidth)
	var refused atomic.Bool
	spare := newLender(t, newEntries)
	total, _ := a.sum(func(lo, hi int) (total, _ float64) {
		e := <-spare
		e.reset()
		read(lo, hi, func(i int, col []int32, val []float64) {
			row := a.appendRow(e, i, col, val)
			if d := e.val[row.diagonal]; d < 0 || d == 0 && row.end-row.first > 1 {
				refused.Store(true)
			}
			total += float64(row.end - row.first)
			a.rows[i] = e.share(row, a.rows[max(lo, i-MaxBlock):i])
		})
		a.chunks[lo>>a.shift] = e.keptIn(&a.store)
		spare <- e
		return total, 0
	})
	if a.entries = int(total); refused.Load() {
		return nil, ErrDiagonal
	}
	return a, nil
}

func (a *Matrix) setBandwidth(bandwidth int) {
	a.bandwidth = bandwidth
	a.colourFor(bandwidth)
}

// appendRow adds row i to e in the order of a sweep, without its zeros but with
// its diagonal.
func (a *Matrix) appendRow(e *entries, i int, col []int32, val []float64) extent {
	first, most := len(e.val), len(e.val)+len(col)+1
	offset, values := slices.Grow(e.offset, most-first)[:most], slices.Grow(e.val, most-first)[:most]
	end, diagonal := first, 0.0
	for k, j := range col {
		if int(j) == i {
			diagonal = val[k]
		} else if val[k] != 0 && a.precedes(int(j), i) {
			offset[end], values[end] = j-int32(i), val[k]
			end++
		}
	}
	middle := end
	offset[end], values[end] = 0, diagonal
	end++
	for k, j := range col {
		if val[k] != 0 && a.precedes(i, int(j)) {
			offset[end], values[end] = j-int32(i), val[k]
			end++
		}
	}
	e.offset, e.val = offset[:end], values[:end]
	return extent{uint32(first), uint32(middle), uint32(end)}
}

// share drops the last row of e if one of the recent rows is the same, and
// returns whichever remains.
func (e *entries) share(row extent, recent []extent) extent {
	for k := len(recent) - 1; k >= 0; k-- {
		other := recent[k]
		if e.val[other.diagonal] == e.val[row.diagonal] && other.diagonal-other.first == row.diagonal-row.first &&
			slices.Equal(e.val[other.first:other.end], e.val[row.first:]) && slices.Equal(e.offset[other.first:other.end], e.offset[row.first:]) {
			e.offset, e.val = e.offset[:row.first], e.val[:row.first]
			return other
		}
	}
	return row
}

// Dim returns the number of rows.
func (a *Matrix) Dim() int { return a.n }

func (a *Matrix) bytes() int64 { return int64(a.n)*int64(unsafe.Sizeof(extent{})) + a.store.bytes() }

// Row returns the entries of row i, which lie in the columns i + offset[k].
func (a *Matrix) Row(i int) (offset []int32, val []float64) {
	e, row := &a.chunks[i>>(a.shift&63)], &a.rows[i]
	return e.offset[row.first:row.end], e.val[row.first:row.end]
}

// Diagonal returns the entry at (i, i).
func (a *Matrix) Diagonal(i int) float64 { return a.chunks[i>>(a.shift&63)].val[a.rows[i].diagonal] }

// cursor reads the entries of one chunk without bounds checks.
type cursor struct{ offset, val unsafe.Pointer }

func (a *Matrix) cursor(lo int) cursor {
	e := &a.chunks[lo>>a.shift]
	return cursor{unsafe.Pointer(unsafe.SliceData(e.offset)), unsafe.Pointer(unsafe.SliceData(e.val))}
}

func (c cursor) value(k uint32) float64 { return *(*float64)(unsafe.Add(c.val, 8*int(k))) }

// dot returns the product of the entries from k up to end with the vector whose
// entry on their diagonal is *x.
func (c cursor) dot(k, end uint32, x *float64) (sum float64) {
	for ; k < end; k++ {
		offset := *(*int32)(unsafe.Add(c.offset, 4*int(k)))
		sum += *(*float64)(unsafe.Add(c.val, 8*int(k))) * *(*float64)(unsafe.Add(unsafe.Pointer(x), 8*int(offset)))
	}
	return sum
}

// MulRows stores the rows of A·x + add from lo up to hi in the same places of dst.
// add may be nil. The rows must be a chunk of a Loop.
func (a *Matrix) MulRows(dst, x, add []float64, lo, hi int) {
	if dst = dst[lo:hi]; add != nil {
		add = add[lo:hi]
	}
	if a.source != nil {
		a.source.MulRows(dst, x, add, lo)
		return
	}
	c, x := a.cursor(lo), x[:a.n][lo:hi]
	for i, row := range a.rows[lo:hi] {
		dst[i] = c.dot(row.first, row.end, &x[i])
	}
	if add != nil {
		simd.Combine(dst, 1, dst, 1, add)
	}
}

// Spread marks in dst those rows from lo up to hi that have an entry in a marked
// column, and clears the others. The rows must be a chunk of a Loop.
func (a *Matrix) Spread(dst, marked []bool, lo, hi int) {
	c, to, from := a.cursor(lo), Flags(dst[lo:hi]), Flags(marked[:a.n][lo:hi])
	for i, row := range a.rows[lo:hi] {
		var found byte
		for k := row.first; k < row.end; k++ {
			found |= *at(&from[i], *at((*int32)(c.offset), k))
		}
		to[i] = found
	}
}

// Flags views marks as ones and zeros, which can be combined and searched without branches.
func Flags(marks []bool) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(marks))), len(marks))
}
