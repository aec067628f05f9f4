package linear

import (
	"slices"

	"github.com/varineq/varineq/internal/host/freelist"
	"github.com/varineq/varineq/simd"
)

// rowVisitor is the argument of DoRows.
type rowVisitor = func(i int, col []int32, val []float64)

// rowBuffer holds the entries of one row, or of several in turn.
type rowBuffer struct {
	col []int32
	val []float64
}

func (b *rowBuffer) clear() { b.col, b.val = b.col[:0], b.val[:0] }

func (b *rowBuffer) add(col []int32, val []float64) {
	b.col, b.val = append(b.col, col...), append(b.val, val...)
}

// composer walks the rows of a matrix that is put together from others.
type composer struct{ freelist.List[walk] }

// walk is the state of one such walk. Its methods are bound once, since a
// closure that is passed to a Matrix lives on the heap.
type walk struct {
	keep, join, negate, raise rowVisitor

	fn       rowVisitor
	shift    int // of the columns in join, and of the rows in negate
	diagonal []float64
	// left holds a batch of rows from first on, and start where each begins.
	first     int
	start     []int
	left, row rowBuffer

	_ [64]byte // keeps two walks off one cache line
}

func (c *composer) begin(fn rowVisitor, shift int) *walk {
	w := c.Get()
	if w.keep == nil {
		w.keep, w.join, w.negate, w.raise = w.keepRow, w.joinRow, w.negateRow, w.raiseDiagonal
		// Shorter buffers would share cache lines with another goroutine's.
		w.row = rowBuffer{make([]int32, 0, 32), make([]float64, 0, 32)}
	}
	w.fn, w.shift = fn, shift
	return w
}

func (c *composer) end(w *walk) {
	w.fn = nil
	c.Put(w)
}

// joinRows is DoRows of [left right], where left has width columns and may be
// nil for zero.
func (c *composer) joinRows(left, right Matrix, width, lo, hi int, fn rowVisitor) {
	w := c.begin(fn, width)
	defer c.end(w)
	if IsEmpty(left) {
		w.start = w.start[:0]
		right.DoRows(lo, hi, w.join)
		return
	}
	for end := 0; lo < hi; lo = end {
		end = min(left.NextCut(right.NextCut(batchEnd(left, lo, hi))), hi)
		w.first, w.start = lo, append(w.start[:0], 0)
		w.left.clear()
		left.DoRows(lo, end, w.keep)
		right.DoRows(lo, end, w.join)
	}
}

// batchEnd returns the end of some rows from lo on whose entries fit the cache.
func batchEnd(m Matrix, lo, hi int) int {
	count := min(256, hi-lo)
	for count > 1 && m.Work(lo+count)-m.Work(lo) > 1<<15 {
		count /= 2
	}
	return lo + count
}

// negateRows is DoRows of −a, with shift added to the numbers of its rows.
func (c *composer) negateRows(a Matrix, shift, lo, hi int, fn rowVisitor) {
	w := c.begin(fn, shift)
	defer c.end(w)
	a.DoRows(lo, hi, w.negate)
}

// addDiagonal is DoRows of m plus a diagonal. Either may be nil for zero.
func (c *composer) addDiagonal(m Matrix, diagonal []float64, lo, hi int, fn rowVisitor) {
	w := c.begin(fn, 0)
	defer c.end(w)
	if w.diagonal = diagonal; m != nil {
		m.DoRows(lo, hi, w.raise)
		return
	}
	for i := lo; i < hi; i++ {
		w.raiseDiagonal(i, nil, nil)
	}
}

func (w *walk) raiseDiagonal(i int, col []int32, val []float64) {
	if w.diagonal == nil {
		w.fn(i, col, val)
		return
	}
	k, found := slices.BinarySearch(col, int32(i))
	w.row.clear()
	w.row.add(col[:k], val[:k])
	if !found {
		w.row.col, w.row.val = append(w.row.col, int32(i)), append(w.row.val, 0)
	}
	w.row.add(col[k:], val[k:])
	w.row.val[k] += w.diagonal[i]
	w.fn(i, w.row.col, w.row.val)
}

func (w *walk) keepRow(_ int, col []int32, val []float64) {
	w.left.add(col, val)
	w.start = append(w.start, len(w.left.val))
}

func (w *walk) joinRow(i int, col []int32, val []float64) {
	var from, to int
	if len(w.start) > 0 {
		from, to = w.start[i-w.first], w.start[i-w.first+1]
	}
	if len(col) == 0 {
		w.fn(i, w.left.col[from:to], w.left.val[from:to])
		return
	}
	if from == to {
		w.row.col = w.row.col[:0]
		for _, j := range col {
			w.row.col = append(w.row.col, j+int32(w.shift))
		}
		w.fn(i, w.row.col, val)
		return
	}
	w.row.clear()
	w.row.add(w.left.col[from:to], w.left.val[from:to])
	w.row.add(col, val)
	for k := range col {
		w.row.col[to-from+k] += int32(w.shift)
	}
	w.fn(i, w.row.col, w.row.val)
}

func (w *walk) negateRow(i int, col []int32, val []float64) {
	w.row.val = append(w.row.val[:0], val...)
	simd.Scale(w.row.val, -1, w.row.val)
	w.fn(i+w.shift, col, w.row.val)
}
