package sparse

import (
	"slices"
	"sort"

	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/simd"
)

const sliceRows = fused.SliceRows

// bands holds the entries that lie on diagonals, in slices of sliceRows rows.
// Its products need no column index and no gather.
type bands struct {
	segments []segment
	offset   []int32
	val      []float64
	// stencilRows and diagonalRows count the rows of each kind of segment.
	stencilRows, diagonalRows int
}

// segment is a run of slices with the same diagonals. In a stencil all rows
// share their values too, so its product reads nothing but x.
type segment struct {
	lo, hi, terms int32
	stencil       bool
	offset, val   int   // where its parts of those slices start
	work          int64 // of the segments before it
}

func (b *bands) offsets(s *segment) []int32 { return b.offset[s.offset:][:s.terms] }

// values returns the values from the slice that starts at row on.
func (b *bands) values(s *segment, row int) []float64 {
	if s.stencil {
		return b.val[s.val:][:s.terms]
	}
	return b.val[s.val+(row-int(s.lo))*int(s.terms):]
}

// appendSlice adds the slice that starts at row, with its diagonals one after
// another in val. It overwrites val.
func (b *bands) appendSlice(row int, offset []int32, val []float64) {
	s := segment{lo: int32(row), hi: int32(row + sliceRows), terms: int32(len(offset)), offset: len(b.offset), val: len(b.val)}
	if s.stencil = isStencil(val); s.stencil {
		for k := range offset {
			val[k] = val[k*sliceRows]
		}
		val = val[:len(offset)]
		b.stencilRows += sliceRows
	} else {
		b.diagonalRows += sliceRows
	}
	if n := len(b.segments); n > 0 {
		last := &b.segments[n-1]
		s.work = last.work + int64(last.hi-last.lo)*int64(last.terms)
		if slices.Equal(b.offsets(last), offset) {
			s.offset, offset = last.offset, nil
		}
		if offset == nil && last.hi == s.lo && last.stencil == s.stencil {
			if !s.stencil {
				last.hi, b.val = s.hi, append(b.val, val...)
				return
			}
			if slices.Equal(b.values(last, 0), val) {
				last.hi = s.hi
				return
			}
		}
	}
	b.segments, b.offset, b.val = append(b.segments, s), append(b.offset, offset...), append(b.val, val...)
}

// isStencil reports whether each diagonal of a slice is constant.
func isStencil(val []float64) bool {
	for i, v := range val {
		if v != val[i&^(sliceRows-1)] {
			return false
		}
	}
	return true
}

func (b *bands) format() string {
	if b.stencilRows >= b.diagonalRows {
		return "stencil"
	}
	return "diagonals"
}

// from returns the segments that end after row.
func (b *bands) from(row int) []segment {
	return b.segments[sort.Search(len(b.segments), func(i int) bool { return int(b.segments[i].hi) > row }):]
}

func (b *bands) work(row int) int64 {
	s := &b.segments[min(len(b.segments)-len(b.from(row)), len(b.segments)-1)]
	return s.work + int64(min(max(int32(row), s.lo), s.hi)-s.lo)*int64(s.terms)
}

func (b *bands) mulRows(dst, x, add []float64, first int) {
	if add == nil {
		clear(dst)
		add = dst
	}
	end := first + len(dst)
	done := 0
	for segments := b.from(first); len(segments) > 0 && int(segments[0].lo) < end; segments = segments[1:] {
		s := &segments[0]
		lo, hi := max(int(s.lo)-first, 0), min(int(s.hi), end)-first
		startFrom(dst[done:lo], add[done:lo])
		if (first+lo)%sliceRows == 0 && (hi-lo)%sliceRows == 0 {
			b.mulSlices(s, dst[lo:hi], x, add[lo:hi], first+lo)
		} else {
			b.mulRagged(s, dst[lo:hi], x, add[lo:hi], first+lo)
		}
		done = hi
	}
	startFrom(dst[done:], add[done:])
}

func (b *bands) mulSlices(s *segment, dst, x, add []float64, first int) {
	if s.stencil {
		fused.Stencil(dst, add, x, first, b.offsets(s), b.values(s, first))
	} else {
		fused.Diagonals(dst, add, x, first, b.offsets(s), b.values(s, first))
	}
}

// mulRagged multiplies rows of s that start or end inside a slice.
func (b *bands) mulRagged(s *segment, dst, x, add []float64, first int) {
	for len(dst) > 0 {
		skip := first % sliceRows
		count := len(dst) - len(dst)%sliceRows
		if skip == 0 && count > 0 {
			b.mulSlices(s, dst[:count], x, add[:count], first)
		} else {
			var whole [sliceRows]float64
			count = copy(whole[skip:], add)
			b.mulSlices(s, whole[:], x, whole[:], first-skip)
			copy(dst, whole[skip:])
		}
		dst, add, first = dst[count:], add[count:], first+count
	}
}

func (b *bands) addMulTrans(dst window, x []float64, first int) {
	end := first + len(x)
	for segments := b.from(first); len(segments) > 0 && int(segments[0].lo) < end; segments = segments[1:] {
		s := &segments[0]
		offsets, run := b.offsets(s), sliceRows
		if s.stencil {
			run = stencilRun
		}
		// Only these rows have an entry in the window.
		lo, stop := max(int(s.lo), first, dst.first-int(offsets[len(offsets)-1])), min(int(s.hi), end, dst.end()-int(offsets[0]))
		for hi := 0; lo < stop; lo = hi {
			start := lo - lo%run
			hi = min(start+run, stop)
			val := b.values(s, start)
			for k, offset := range offsets {
				from, to := max(lo, dst.first-int(offset)), min(hi, dst.end()-int(offset))
				if from >= to {
					continue
				}
				in, out := x[from-first:to-first], dst.data[from+int(offset)-dst.first:][:to-from]
				if s.stencil {
					simd.Combine(out, 1, out, val[k], in)
					continue
				}
				for i, v := range val[k*sliceRows+from-start:][:len(in)] {
					out[i] += v * in[i]
				}
			}
		}
	}
}

// stencilRun is how many rows of a stencil stay in cache while their diagonals
// are taken one by one.
const stencilRun = 1024

// isFullStencil reports whether s is a stencil without zeros.
func (b *bands) isFullStencil(s *segment) bool {
	return s.stencil && !slices.Contains(b.values(s, 0), 0)
}

// doStencilRows passes on the rows of a stencil from lo up to hi.
func (b *bands) doStencilRows(buffer *row, s *segment, lo, hi int, fn func(i int, col []int32, val []float64)) {
	offsets, val := b.offsets(s), b.values(s, 0)
	buffer.resize(len(offsets))
	col := buffer.col[:len(offsets)]
	for i := lo; i < hi; i++ {
		for k, offset := range offsets {
			col[k] = int32(i) + offset
		}
		fn(i, col, val)
	}
}

// mergeRow stores in dst row i of s together with its other entries, and returns
// how many there are.
func (b *bands) mergeRow(dst *row, s *segment, i int, col []int32, val []float64) (count int) {
	skip := i % sliceRows
	values, stride := b.values(s, i-skip), 1
	if !s.stencil {
		values, stride = values[skip:], sliceRows
	}
	dst.resize(int(s.terms) + len(col))
	outCol, outVal, taken := dst.col, dst.val, 0
	for k, offset := range b.offsets(s) {
		j := int32(i) + offset
		for ; taken < len(col) && col[taken] < j; taken, count = taken+1, count+1 {
			outCol[count], outVal[count] = col[taken], val[taken]
		}
		if v := values[k*stride]; v != 0 {
			outCol[count], outVal[count] = j, v
			count++
		}
	}
	for ; taken < len(col); taken, count = taken+1, count+1 {
		outCol[count], outVal[count] = col[taken], val[taken]
	}
	return count
}
