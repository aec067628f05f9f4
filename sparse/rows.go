package sparse

import "slices"

// DoRows passes the entries of each row from lo up to hi to fn, in order of
// column. Zeros may be left out. fn must neither change nor keep the slices.
func (p *Packed) DoRows(lo, hi int, fn func(i int, col []int32, val []float64)) {
	p.checkRange(lo, hi-lo)
	if p.rows >= sharedRows {
		p.readers.Stock(newReader)
	}
	r := p.readers.Get()
	defer p.readers.Put(r)
	if r.end, r.emptyUntil = hi, 0; r.entries.col == nil {
		r.entries, r.merged = newRow(), newRow()
	}
	p.rest.seek(r, lo)
	var segments []segment
	if p.bands != nil {
		segments = p.bands.from(lo)
	}
	for i := lo; i < hi; i++ {
		col, val := p.rest.read(r, i)
		if len(segments) > 0 && i >= int(segments[0].hi) {
			segments = segments[1:]
		}
		if len(segments) == 0 || i < int(segments[0].lo) {
			fn(i, col, val)
			continue
		}
		s := &segments[0]
		if end := min(r.emptyUntil, int(s.hi), hi); end > i && p.bands.isFullStencil(s) {
			p.bands.doStencilRows(&r.merged, s, i, end, fn)
			i = end - 1
			continue
		}
		count := p.bands.mergeRow(&r.merged, s, i, col, val)
		fn(i, r.merged.col[:count], r.merged.val[:count])
	}
}

// From sharedRows on, several workers may read a matrix at once.
const sharedRows = 1024

func newReader() *reader { return &reader{entries: newRow(), merged: newRow()} }

// reader is the state of one walk over the rows of a matrix.
type reader struct {
	end        int // of the walk
	emptyUntil int // the storage has nothing from the row last read up to this one
	group      int // of blocks
	stack      int // of runs
	// Of scattered, entries holds the rows from first on, and start where each begins.
	first           int
	start           []int
	entries, merged row

	_ [64]byte // keeps two readers off one cache line
}

// row is a buffer for the entries of one row.
type row struct {
	col []int32
	val []float64
}

// newRow returns a buffer that shares no cache line with another goroutine's.
func newRow() row { return row{make([]int32, 0, 32), make([]float64, 0, 32)} }

func (r *row) set(col []int32, val []float64) {
	r.col, r.val = append(r.col[:0], col...), append(r.val[:0], val...)
}

// resize makes room for count entries, whose contents are arbitrary.
func (r *row) resize(count int) {
	if len(r.col) != count {
		r.col, r.val = slices.Grow(r.col[:0], count)[:count], slices.Grow(r.val[:0], count)[:count]
	}
}
