package sparse

import (
	"slices"
	"sort"

	"github.com/varineq/varineq/internal/fused"
)

// blocks stores neighbouring rows with the same columns as one group, as the
// unknowns of a node or a contact have them. A group reads each index and each
// entry of x once. Empty rows cost nothing, so it also suits a few stray entries.
type blocks struct {
	groups []group // ends with an empty one past the last row
	col    []int32
	val    []float64 // by group, and within one by column

	rows    int
	pending [fused.GroupRows][]float64 // the rows of the last group, while it grows
	grouped int                        // entries in groups of several rows
}

type group struct {
	row, height int32
	col, val    int // where its parts of those slices start
}

func (b *blocks) appendRow(i int, col []int32, val []float64) {
	if len(col) == 0 {
		return
	}
	last := len(b.groups) - 1
	if last < 0 || !b.joins(&b.groups[last], i, col) {
		b.closeGroup()
		b.groups = append(b.groups, group{row: int32(i), col: len(b.col), val: len(b.val)})
		b.col = append(b.col, col...)
		last++
	}
	g := &b.groups[last]
	b.pending[g.height] = append(b.pending[g.height][:0], val...)
	g.height++
}

func (b *blocks) joins(g *group, i int, col []int32) bool {
	return int(g.row+g.height) == i && g.height < fused.GroupRows && slices.Equal(b.col[g.col:], col)
}

// closeGroup stores the values of the last group.
func (b *blocks) closeGroup() {
	if len(b.groups) == 0 {
		return
	}
	rows := b.pending[:b.groups[len(b.groups)-1].height]
	for k := range rows[0] {
		for _, row := range rows {
			b.val = append(b.val, row[k])
		}
	}
	if len(rows) > 1 {
		b.grouped += len(rows) * len(rows[0])
	}
}

func (b *blocks) finish() {
	b.closeGroup()
	b.groups = append(b.groups, group{row: int32(b.rows), col: len(b.col), val: len(b.val)})
	b.val = append(b.val, make([]float64, fused.GroupRows)...) // RowGroup reads ahead
}

func (b *blocks) blank() storage {
	return &blocks{rows: b.rows, groups: make([]group, 0, len(b.groups)), col: roomFor(b.col), val: roomFor(b.val)}
}

func (b *blocks) reset() { b.groups, b.col, b.val, b.grouped = b.groups[:0], b.col[:0], b.val[:0], 0 }

func (b *blocks) format() string {
	if 2*b.grouped > len(b.val) {
		return "blocks"
	}
	return "csr"
}

func (*blocks) grain() int { return 1 }

// find returns the first group that ends after row, or the closing one.
func (b *blocks) find(row int) int {
	return sort.Search(len(b.groups)-1, func(k int) bool { return int(b.groups[k].row+b.groups[k].height) > row })
}

func (b *blocks) entries(k int) (col []int32, val []float64) {
	return b.col[b.groups[k].col:b.groups[k+1].col], b.val[b.groups[k].val:]
}

func (b *blocks) work(row int) int64 { return int64(b.groups[b.find(row)].val) }

func (b *blocks) mulRows(dst, x, add []float64, first int) {
	startFrom(dst, add)
	var sums [fused.GroupRows]float64
	for k := b.find(first); int(b.groups[k].row) < first+len(dst); k++ {
		at, height := int(b.groups[k].row)-first, int(b.groups[k].height)
		if col, val := b.entries(k); height == 1 {
			sums[0] = sparseDot(col, val, x)
		} else {
			fused.RowGroup(&sums, x, col, val, height)
		}
		for r := max(-at, 0); r < min(height, len(dst)-at); r++ {
			dst[at+r] += sums[r]
		}
	}
}

func (b *blocks) addMulTrans(dst window, x []float64, first int) {
	for k := b.find(first); int(b.groups[k].row) < first+len(x); k++ {
		at, height := int(b.groups[k].row)-first, int(b.groups[k].height)
		col, val := b.entries(k)
		for r := max(-at, 0); r < min(height, len(x)-at); r++ {
			dst.addRow(x[at+r], col, val[r:], height)
		}
	}
}

func (b *blocks) seek(r *reader, lo int) { r.group = b.find(lo) }

func (b *blocks) read(r *reader, i int) (col []int32, val []float64) {
	g := &b.groups[r.group]
	at, height := i-int(g.row), int(g.height)
	if at < 0 {
		r.emptyUntil = int(g.row)
		return nil, nil
	}
	col, val = b.entries(r.group)
	if at == height-1 {
		r.group++
	}
	if height == 1 {
		return col, val[:len(col)]
	}
	r.entries.resize(len(col))
	values := r.entries.val
	for c := range values {
		values[c] = val[c*height+at]
	}
	return col, values
}
