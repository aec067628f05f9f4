package sparse

import (
	"math/bits"
	"slices"
	"sort"

	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/internal/triplet"
)

// blockRows keeps a block's part of the product in the second cache. It is a
// multiple of sliceRows and of most small block sizes of a set.
const blockRows = 50400

// scattered stores each block of rows in order of column. Its product walks x
// forwards, which the processor prefetches, and jumps only within the block.
type scattered struct {
	shape
	start []int // where each block's entries start
	row   []uint16
	col   []int32
	val   []float64

	unsorted triplet.List // the last block, while it grows
	places   []int
	reused   bool // those two are kept for the next matrix
}

func (s *scattered) appendRow(i int, col []int32, val []float64) {
	for k, j := range col {
		s.unsorted.Add(i%blockRows, int(j), val[k])
	}
	if (i+1)%blockRows == 0 || i+1 == s.rows {
		s.closeBlock()
	}
}

// closeBlock sorts the last block by counting, into bins of a cache line of x,
// or wider ones if most of those would be empty. Rows keep their order of column.
func (s *scattered) closeBlock() {
	block, base := &s.unsorted, len(s.val)
	count := len(block.Val)
	shift := s.binShift(count)
	bins := s.cols>>shift + 2
	s.places = slices.Grow(s.places[:0], bins)[:bins]
	clear(s.places)
	for _, j := range block.Col {
		s.places[j>>shift+1]++
	}
	s.places[0] = base
	for bin := 1; bin < len(s.places); bin++ {
		s.places[bin] += s.places[bin-1]
	}
	s.row = slices.Grow(s.row, count)[:base+count]
	s.col = slices.Grow(s.col, count)[:base+count]
	s.val = slices.Grow(s.val, count)[:base+count]
	for k, j := range block.Col {
		place := s.places[j>>shift]
		s.places[j>>shift]++
		s.row[place], s.col[place], s.val[place] = uint16(block.Row[k]), j, block.Val[k]
	}
	s.start = append(s.start, base+count)
	*block = triplet.List{Row: block.Row[:0], Col: block.Col[:0], Val: block.Val[:0]}
}

// binShift returns the logarithm of the bins' width, in a block with count entries.
func (s *scattered) binShift(count int) int { return max(bits.Len(uint(s.cols/(count+1))), 3) }

func (s *scattered) finish() {
	if !s.reused {
		s.unsorted, s.places = triplet.List{}, nil
	}
}

func (s *scattered) blank() storage {
	return &scattered{shape: s.shape, start: []int{0}, row: roomFor(s.row), col: roomFor(s.col), val: roomFor(s.val), reused: true}
}

func (s *scattered) reset() {
	s.start, s.row, s.col, s.val = s.start[:1], s.row[:0], s.col[:0], s.val[:0]
}

func (s *scattered) format() string { return "scattered" }
func (s *scattered) grain() int     { return blockRows }

func (s *scattered) work(row int) int64 {
	if row == s.rows {
		return int64(len(s.val))
	}
	b := row / blockRows
	return int64(s.start[b]) + int64(s.start[b+1]-s.start[b])*int64(row%blockRows)/int64(s.height(b))
}

func (s *scattered) height(b int) int { return min(blockRows, s.rows-b*blockRows) }

func (s *scattered) block(b int) (row []uint16, col []int32, val []float64) {
	from, to := s.start[b], s.start[b+1]
	return s.row[from:to], s.col[from:to], s.val[from:to]
}

func (s *scattered) mulRows(dst, x, add []float64, first int) {
	startFrom(dst, add)
	for b := first / blockRows; b*blockRows < first+len(dst); b++ {
		row, col, val := s.block(b)
		at := b*blockRows - first
		if at >= 0 && at+s.height(b) <= len(dst) {
			fused.ScatterEntries(dst[at:], x, row, col, val)
			continue
		}
		// The same loop gives a part of a block the same bits.
		var origin [1]uint16
		for k, r := range row {
			if i := at + int(r); i >= 0 && i < len(dst) {
				fused.ScatterEntries(dst[i:], x, origin[:], col[k:], val[k:k+1])
			}
		}
	}
}

func (s *scattered) addMulTrans(dst window, x []float64, first int) {
	for b := first / blockRows; b*blockRows < first+len(x); b++ {
		row, col, val := s.block(b)
		shift := s.binShift(len(col))
		from := sort.Search(len(col), func(k int) bool { return int(col[k])>>shift >= dst.first>>shift })
		to := sort.Search(len(col), func(k int) bool { return int(col[k])>>shift > dst.end()>>shift })
		for k := from; k < to; k++ {
			i, j := uint(b*blockRows+int(row[k])-first), uint(int(col[k])-dst.first)
			if i < uint(len(x)) && j < uint(len(dst.data)) {
				dst.data[j] += val[k] * x[i]
			}
		}
	}
}

func (s *scattered) seek(r *reader, lo int) { r.first, r.start = lo, append(r.start[:0], 0) }

func (s *scattered) read(r *reader, i int) (col []int32, val []float64) {
	if i == r.first+len(r.start)-1 {
		s.sortRows(r, i)
	}
	from, to := r.start[i-r.first], r.start[i-r.first+1]
	return r.entries.col[from:to], r.entries.val[from:to]
}

// sortRows sorts the entries of the rest of a block by row, from row first on.
func (s *scattered) sortRows(r *reader, first int) {
	b, skip := first/blockRows, first%blockRows
	count := min((b+1)*blockRows, r.end) - first
	row, col, val := s.block(b)
	// start[i+1] is the place for the next entry of row i, and ends as its end.
	start := slices.Grow(r.start[:0], count+2)[:count+2]
	clear(start)
	for _, i := range row {
		if i := int(i) - skip; i >= 0 && i < count {
			start[i+2]++
		}
	}
	for i := 2; i < len(start); i++ {
		start[i] += start[i-1]
	}
	r.entries.resize(start[count+1])
	sorted := r.entries
	for k, i := range row {
		if i := int(i) - skip; i >= 0 && i < count {
			place := start[i+1]
			sorted.col[place], sorted.val[place], start[i+1] = col[k], val[k], place+1
		}
	}
	r.first, r.start = first, start[:count+1]
}
