package sparse

import (
	"math"
	"slices"
)

// AddMulTrans adds A[first:first+len(x), :]ᵀ·x to dst, which must not overlap x.
func (p *Packed) AddMulTrans(dst, x []float64, first int) {
	p.checkProduct(x, dst, nil, first)
	if p.bands != nil {
		p.bands.addMulTrans(window{dst, 0}, x, first)
	}
	p.rest.addMulTrans(window{dst, 0}, x, first)
}

// MulTransRows stores Aᵀ[first:first+len(dst), :]·x + add in dst. add may be nil
// or dst. dst must not overlap x. The bits do not depend on the range, but each
// call may look at every row of A, so a product is best cut into one range for
// each goroutine.
func (p *Packed) MulTransRows(dst, x, add []float64, first int) {
	shape{p.cols, p.rows}.checkProduct(dst, x, add, first)
	startFrom(dst, add)
	out := window{dst, first}
	if p.bands != nil {
		p.bands.addMulTrans(out, x, 0)
	}
	if _, byColumn := p.rest.(*scattered); byColumn || len(dst) == p.cols {
		p.rest.addMulTrans(out, x, 0)
		return
	}
	p.findReach.Do(p.measureReach)
	for k, reach := range p.reach {
		if lo := k * reachRows; int(reach.last) >= first && int(reach.first) < out.end() {
			p.rest.addMulTrans(out, x[lo:min(lo+reachRows, p.rows)], lo)
		}
	}
}

// reachRows is how many rows share a columnRange.
const reachRows = 256

// columnRange holds the first and the last column of some entries.
type columnRange struct{ first, last int32 }

var noColumns = columnRange{math.MaxInt32, -1}

// including returns the range with the rising columns of a row.
func (c columnRange) including(col []int32) columnRange {
	if len(col) == 0 {
		return c
	}
	return columnRange{min(c.first, col[0]), max(c.last, col[len(col)-1])}
}

func (p *Packed) measureReach() {
	p.reach = slices.Repeat([]columnRange{noColumns}, (p.rows+reachRows-1)/reachRows)
	r := &reader{end: p.rows}
	p.rest.seek(r, 0)
	for i := range p.rows {
		col, _ := p.rest.read(r, i)
		p.reach[i/reachRows] = p.reach[i/reachRows].including(col)
	}
}

// window is the part of a vector from entry first on.
type window struct {
	data  []float64
	first int
}

func (w window) end() int { return w.first + len(w.data) }

// addRow adds weight·val[k·stride] to entry col[k], wherever that lies in w.
func (w window) addRow(weight float64, col []int32, val []float64, stride int) {
	k := 0
	if len(col) >= longRow && int(col[0]) < w.first {
		k, _ = slices.BinarySearch(col, int32(w.first))
	}
	for k < len(col) && int(col[k]) < w.first {
		k++
	}
	for ; k < len(col); k++ {
		j := uint(int(col[k]) - w.first)
		if j >= uint(len(w.data)) {
			return
		}
		w.data[j] += weight * val[k*stride]
	}
}
