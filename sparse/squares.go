package sparse

import (
	"math"
	"slices"
	"unsafe"

	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/internal/host/huge"
)

// squares stores a matrix in aligned square blocks, padded where entries are
// missing, with one index for each. Rows of blocks that repeat an earlier one, as
// on a regular mesh, share its storage. If it is split, the values' upper halves
// lie apart from the lower ones, so that a rounded product reads only those.
type squares struct {
	fused.Squares
	rows   int
	before []int64 // the blocks before each row of blocks, and all of them

	builder blockRow
	// recent holds some stored rows of blocks, by their hash. It is nil if split.
	recent []storedRow
}

type storedRow struct {
	hash         uint64
	start, count int
}

// recentBits sizes the table in which repeated rows are found.
const recentBits = 12

func newSquares(rows, size, room int, split bool) *squares {
	s := &squares{rows: rows, before: make([]int64, 1, rows/size+1), builder: blockRow{size: size}}
	s.Size, s.Heads, s.Offset = size, make([]int, 0, 2*rows/size), huge.Make[int32](0, room+fused.BlocksAhead)
	if values := room*size*size + fused.MaxSquare; split {
		s.High, s.Low = huge.Make[uint32](0, values), huge.Make[uint32](0, values)
	} else {
		s.Val, s.recent = huge.Make[float64](0, values), make([]storedRow, 1<<recentBits)
	}
	return s
}

func (s *squares) isSplit() bool  { return s.High != nil }
func (s *squares) blank() storage { return newSquares(s.rows, s.Size, len(s.Offset), s.isSplit()) }

func (s *squares) reset() {
	s.before, s.Heads, s.Offset = s.before[:1], s.Heads[:0], s.Offset[:0]
	s.Val, s.High, s.Low = s.Val[:0], s.High[:0], s.Low[:0]
	clear(s.recent)
}

func (s *squares) appendRow(i int, col []int32, val []float64) {
	b := &s.builder
	if !b.add(i, col, val) {
		return
	}
	start, isNew := s.place(b)
	s.Heads = append(s.Heads, start, len(b.offset))
	s.before = append(s.before, s.before[len(s.before)-1]+int64(len(b.offset)))
	if isNew {
		s.Offset = append(s.Offset, b.offset...)
		s.appendValues(b.val)
	}
}

// place returns where a row of blocks is stored, or else where it will be.
func (s *squares) place(b *blockRow) (start int, isNew bool) {
	if s.isSplit() {
		return len(s.Offset), true
	}
	hash := b.hash()
	seen := &s.recent[hash>>(64-recentBits)]
	if seen.hash == hash && slices.Equal(s.Offset[seen.start:][:seen.count], b.offset) &&
		slices.Equal(bitsOf(s.Val[seen.start*s.Size*s.Size:][:len(b.val)]), bitsOf(b.val)) {
		return seen.start, false
	}
	*seen = storedRow{hash, len(s.Offset), len(b.offset)}
	return seen.start, true
}

func bitsOf(v []float64) []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(v))), len(v))
}

func (s *squares) appendValues(val []float64) {
	if !s.isSplit() {
		s.Val = append(s.Val, val...)
		return
	}
	from := len(s.High)
	s.High, s.Low = slices.Grow(s.High, len(val))[:from+len(val)], slices.Grow(s.Low, len(val))[:from+len(val)]
	high, low := s.High[from:][:len(val)], s.Low[from:][:len(val)]
	for k, bits := range bitsOf(val) {
		high[k], low[k] = uint32(bits>>32), uint32(bits)
	}
}

func (s *squares) finish() {
	var readAhead [fused.MaxSquare]float64
	s.appendValues(readAhead[:])
	s.Offset = append(s.Offset, make([]int32, fused.BlocksAhead)...)
}

func (*squares) format() string { return "squares" }
func (s *squares) grain() int   { return s.Size }

func (s *squares) work(row int) int64 { return s.before[row/s.Size] * int64(s.Size*s.Size) }

func (s *squares) mulRows(dst, x, add []float64, first int) { s.multiply(dst, x, add, first, false) }

func (s *squares) multiply(dst, x, add []float64, first int, rounded bool) {
	if add == nil {
		clear(dst)
		add = dst
	}
	for len(dst) > 0 {
		skip, count := first%s.Size, len(dst)-len(dst)%s.Size
		if skip == 0 && count > 0 {
			s.MulRows(dst[:count], add, x, first, rounded)
		} else {
			var lanes [fused.MaxSquare]float64
			whole := lanes[:s.Size]
			count = copy(whole[skip:], add)
			s.MulRows(whole, whole, x, first-skip, rounded)
			copy(dst, whole[skip:])
		}
		dst, add, first = dst[count:], add[count:], first+count
	}
}

// blocksOf returns the offsets of the blocks that row i crosses, the row that they
// are counted from, and the place of its first value. The next are Size apart.
func (s *squares) blocksOf(i int) (offsets []int32, top, place int) {
	k := i / s.Size
	start, top := s.Heads[2*k], k*s.Size
	return s.Offset[start:][:s.Heads[2*k+1]], top, start*s.Size*s.Size + i - top
}

func (s *squares) addMulTrans(dst window, x []float64, first int) {
	for i, weight := range x {
		offsets, top, k := s.blocksOf(first + i)
		for _, offset := range offsets {
			for c := range s.Size {
				if j := uint(top + int(offset) + c - dst.first); j < uint(len(dst.data)) {
					dst.data[j] += weight * s.Value(k)
				}
				k += s.Size
			}
		}
	}
}

func (*squares) seek(*reader, int) {}

func (s *squares) read(r *reader, i int) (col []int32, val []float64) {
	offsets, top, k := s.blocksOf(i)
	r.entries.resize(len(offsets) * s.Size)
	col, val = r.entries.col, r.entries.val
	bits, size := bitsOf(val), s.Size
	if s.isSplit() {
		high, low := s.High, s.Low[:len(s.High)]
		for e := range bits {
			bits[e], k = uint64(high[k])<<32|uint64(low[k]), k+size
		}
	} else {
		for e, stored := 0, s.Val; e < len(val); e, k = e+1, k+size {
			val[e] = stored[k]
		}
	}
	count := dropPadding(col, bits, offsets, int32(top), size)
	return col[:count], val[:count]
}

// dropPadding moves the entries of a row of blocks to the front, with their
// columns, and returns how many there are.
func dropPadding(col []int32, bits []uint64, offsets []int32, top int32, size int) (count int) {
	col, e := col[:len(bits)], 0
	for _, offset := range offsets {
		for j, end := top+offset, e+size; e < end; j, e = j+1, e+1 {
			v, kept := bits[e], 0
			if v != paddingBits {
				kept = 1
			}
			col[count], bits[count], count = j, v, count+kept
		}
	}
	return count
}

// blockRow gathers rows into a row of square blocks.
type blockRow struct {
	size    int
	pending [fused.MaxSquare]row
	// The blocks, as in fused.Squares.
	offset []int32
	val    []float64
}

// add takes row i, and reports whether that has completed the blocks.
func (b *blockRow) add(i int, col []int32, val []float64) bool {
	size, r := b.size, i%b.size
	if b.pending[r].set(col, val); r < size-1 {
		return false
	}
	rows := b.pending[:size]
	var taken [fused.MaxSquare]int
	for b.offset, b.val = b.offset[:0], b.val[:0]; ; {
		left := int32(math.MaxInt32)
		for r := range rows {
			if col := rows[r].col; taken[r] < len(col) {
				left = min(left, col[taken[r]])
			}
		}
		if left == math.MaxInt32 {
			return true
		}
		left -= int32(uint32(left) % uint32(size))
		b.offset, b.val = append(b.offset, left-int32(i-r)), append(b.val, emptySquare[:size*size]...)
		square := b.val[len(b.val)-size*size:]
		for r := range rows {
			col, val, k := rows[r].col, rows[r].val, taken[r]
			for ; k < len(col) && int(col[k]-left) < size; k++ {
				square[int(col[k]-left)*size+r] = unlikePadding(val[k])
			}
			taken[r] = k
		}
	}
}

var emptySquare = slices.Repeat([]float64{padding}, fused.MaxSquare*fused.MaxSquare)

func (b *blockRow) hash() uint64 {
	const odd = 0x9e3779b97f4a7c15
	var hash uint64
	values := bitsOf(b.val)
	for _, offset := range b.offset {
		square := uint64(offset)
		for _, bits := range values[:b.size*b.size] {
			square = square<<7 + square>>57 + bits
		}
		hash, values = (hash^hash>>32+square)*odd, values[b.size*b.size:]
	}
	return (hash ^ hash>>32) * odd
}
