package sparse

import (
	"math"
	"slices"

	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/internal/host/huge"
)

const laneRows = fused.LaneRows

// padding fills the places of a format that hold no entry. It is −0, which an
// entry never is, so that a row can be read back with its own zeros.
var padding = math.Float64frombits(paddingBits)

const paddingBits = 1 << 63

func isPadding(v float64) bool { return math.Float64bits(v) == paddingBits }

// unlikePadding turns −0 into 0.
func unlikePadding(v float64) float64 {
	if isPadding(v) {
		return 0
	}
	return v
}

// sliced stores slices of laneRows rows side by side, each padded to the longest,
// so that one vector loop multiplies them all (the sliced ELLPACK format). Columns
// are counted from the slice's first, in 16 bits if I is uint16.
type sliced[I uint16 | int32] struct {
	rows    int
	longest int     // row that it takes
	heads   []int32 // as for fused.Slices
	start   []int   // where each slice's entries start, and the last ones end
	col     []I
	val     []float64

	// The rows of the last slice while it grows, and their columns.
	pending [laneRows]row
	span    columnRange
}

func newSliced[I uint16 | int32](rows, longest, room int) *sliced[I] {
	count := (rows + laneRows - 1) / laneRows
	return &sliced[I]{
		rows: rows, longest: longest, span: noColumns,
		heads: make([]int32, 0, 2*count), start: make([]int, 1, count+1), col: huge.Make[I](0, room), val: huge.Make[float64](0, room),
	}
}

func (s *sliced[I]) blank() storage { return newSliced[I](s.rows, s.longest, len(s.val)) }

func (s *sliced[I]) reset() {
	s.heads, s.start, s.col, s.val = s.heads[:0], s.start[:1], s.col[:0], s.val[:0]
}

func (s *sliced[I]) takes(col []int32, _ []float64) bool {
	span := s.span.including(col)
	width := span.last - span.first
	return len(col) <= s.longest && int32(I(width)) == width
}

func (s *sliced[I]) appendRow(i int, col []int32, val []float64) {
	s.pending[i%laneRows].set(col, val)
	if s.span = s.span.including(col); (i+1)%laneRows == 0 || i+1 == s.rows {
		s.closeSlice(s.pending[:i%laneRows+1])
	}
}

func (s *sliced[I]) closeSlice(rows []row) {
	length, base, from := 0, max(min(s.span.first, s.span.last), 0), len(s.val)
	for r := range rows {
		length = max(length, len(rows[r].col))
	}
	count := length * laneRows
	s.col, s.val = slices.Grow(s.col, count)[:from+count], slices.Grow(s.val, count)[:from+count]
	col, val := s.col[from:], s.val[from:]
	for r := range laneRows {
		k, last := r, I(0)
		if r < len(rows) {
			for e, j := range rows[r].col {
				last = I(j - base)
				col[k], val[k], k = last, unlikePadding(rows[r].val[e]), k+laneRows
			}
		}
		for ; k < count; k += laneRows {
			col[k], val[k] = last, padding
		}
	}
	s.heads, s.start, s.span = append(s.heads, int32(length), base), append(s.start, from+count), noColumns
}

func (*sliced[I]) finish()        {}
func (*sliced[I]) format() string { return "sliced" }
func (*sliced[I]) grain() int     { return laneRows }

func (s *sliced[I]) work(row int) int64 { return int64(s.start[(row+laneRows-1)/laneRows]) }

func (s *sliced[I]) mulRows(dst, x, add []float64, first int) {
	if add == nil {
		clear(dst)
		add = dst
	}
	for len(dst) > 0 {
		slice, skip, count := first/laneRows, first%laneRows, len(dst)-len(dst)%laneRows
		heads, col, val := s.heads[2*slice:], s.col[s.start[slice]:], s.val[s.start[slice]:]
		if skip == 0 && count > 0 {
			fused.Slices(dst[:count], add, x, heads, col, val)
		} else {
			var whole [laneRows]float64
			count = copy(whole[skip:], add)
			fused.Slices(whole[:], whole[:], x, heads, col, val)
			copy(dst, whole[skip:])
		}
		dst, add, first = dst[count:], add[count:], first+count
	}
}

func (s *sliced[I]) addMulTrans(dst window, x []float64, first int) {
	for i, weight := range x {
		slice := (first + i) / laneRows
		shift := int(s.heads[2*slice+1]) - dst.first
		for k := s.start[slice] + (first+i)%laneRows; k < s.start[slice+1]; k += laneRows {
			if j := uint(int(s.col[k]) + shift); j < uint(len(dst.data)) {
				dst.data[j] += weight * s.val[k]
			}
		}
	}
}

func (*sliced[I]) seek(*reader, int) {}

func (s *sliced[I]) read(r *reader, i int) (col []int32, val []float64) {
	slice, count := i/laneRows, 0
	length, base := int(s.heads[2*slice]), s.heads[2*slice+1]
	r.entries.resize(length)
	col, val = r.entries.col, r.entries.val
	for k := s.start[slice] + i%laneRows; count < length && !isPadding(s.val[k]); k, count = k+laneRows, count+1 {
		col[count], val[count] = base+int32(s.col[k]), s.val[k]
	}
	return col[:count], val[:count]
}
