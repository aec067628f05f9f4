package multigrid

import (
	"encoding/binary"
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
	// copiers is nil for a coarse matrix.
	copiers lender[copier]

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

func (a *Matrix) setBandwidth(bandwidth int) {
	a.bandwidth = bandwidth
	a.colourFor(bandwidth)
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

// Diagonals is the diagonal of a chunk of rows.
type Diagonals struct {
	rows []extent
	val  []float64
}

// Diagonals returns those of the rows from lo up to hi, which are a chunk of a Loop.
func (a *Matrix) Diagonals(lo, hi int) Diagonals {
	return Diagonals{a.rows[lo:hi], a.chunks[lo>>a.shift].val}
}

// At returns that of row lo + k.
func (d Diagonals) At(k int) float64 { return d.val[d.rows[k].diagonal] }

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

// dotBack is dot from the last entry to the first. A backward sweep then reads
// memory in one direction, which the processor can foresee.
func (c cursor) dotBack(first, k uint32, x *float64) (sum float64) {
	for k > first {
		k--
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
	rows := a.rows[lo:hi]
	for i := 0; i < len(rows); {
		// The rows of a stencil alternate between two, and are taken a word at a time.
		const word, evenBytes = 8, 0x00ff00ff00ff00ff
		if i+word+2 <= len(rows) && alternate((*[word + 2]extent)(rows[i:])) {
			even, odd := c.spreadWord(rows[i], &from[i]), c.spreadWord(rows[i+1], &from[i+1])
			binary.LittleEndian.PutUint64(to[i:], even&evenBytes|odd&evenBytes<<8)
			i += word
			continue
		}
		for end := min(i+word, len(rows)); i < end; i++ {
			var found byte
			for k := rows[i].first; k < rows[i].end; k++ {
				found |= *at(&from[i], *at((*int32)(c.offset), k))
			}
			to[i] = found
		}
	}
}

// alternate reports whether each row shares its entries with the last but one.
func alternate(rows *[10]extent) bool {
	even, odd := rows[0].first, rows[1].first
	return rows[2].first == even && rows[4].first == even && rows[6].first == even && rows[8].first == even &&
		rows[3].first == odd && rows[5].first == odd && rows[7].first == odd && rows[9].first == odd
}

// spreadWord is Spread for eight rows like row, the first of which has the given mark.
func (c cursor) spreadWord(row extent, mark *byte) (found uint64) {
	for k := row.first; k < row.end; k++ {
		found |= binary.LittleEndian.Uint64((*[8]byte)(unsafe.Pointer(at(mark, *at((*int32)(c.offset), k))))[:])
	}
	return found
}

// Flags views marks as ones and zeros, which can be combined and searched without branches.
func Flags(marks []bool) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(marks))), len(marks))
}
