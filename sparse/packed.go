package sparse

import (
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/host/freelist"
)

// Packed is a matrix in the formats that multiply it fastest: diagonals for the
// entries that lie on them, and one more format for the rest.
//
// It agrees with CSR to rounding. Some formats are padded with zeros, so an
// infinity or NaN in x may spoil rows that have no entry in its column.
type Packed struct {
	shape
	nnz         int
	fingerprint uint64 // unless it is all CSR
	bands       *bands // nil if there are none
	rest        storage

	readers freelist.List[reader]
	// reach tells which columns each run of rows of rest has. It is found when needed.
	reach     []columnRange
	findReach sync.Once
}

// storage is a format that can hold any entries. To add one, implement it and
// let newRest choose it.
type storage interface {
	// appendRow takes every row in order, and then finish is called.
	appendRow(i int, col []int32, val []float64)
	finish()
	// blank returns a storage with the same format and as much room, for a Repacker.
	// reset empties that, and keeps its memory.
	blank() storage
	reset()

	format() string
	grain() int
	work(row int) int64
	mulRows(dst, x, add []float64, first int)
	// addMulTrans adds the part of A[first:first+len(x), :]ᵀ·x that lies in dst.
	addMulTrans(dst window, x []float64, first int)

	// seek starts a walk at row lo, and read returns its rows in rising order.
	seek(r *reader, lo int)
	read(r *reader, i int) (col []int32, val []float64)
}

// AsIs returns a as a Packed that stays in CSR form and shares its storage. It
// saves the time and memory of Pack, and keeps others from packing a.
func AsIs(a *CSR) *Packed { return &Packed{shape: a.shape, nnz: a.NNZ(), rest: a} }

// Dims returns the number of rows and columns.
func (p *Packed) Dims() (rows, cols int) { return p.rows, p.cols }

// NNZ returns the number of entries that the matrix was given.
func (p *Packed) NNZ() int { return p.nnz }

// At returns the entry at (i, j). It is slow.
func (p *Packed) At(i, j int) (v float64) {
	p.checkIndex(i, j)
	p.DoRows(i, i+1, func(_ int, col []int32, val []float64) { v = find(col, val, j) })
	return v
}

// T returns a view of the transpose.
func (p *Packed) T() mat.Matrix { return mat.Transpose{Matrix: p} }

// Format names the format that holds most of the entries, for reports:
// "stencil", "diagonals", "runs", "squares", "blocks", "sliced", "scattered" or
// "csr". More may be added.
func (p *Packed) Format() string {
	if p.bands != nil && p.bands.work(p.rows) >= p.rest.work(p.rows) {
		return p.bands.format()
	}
	return p.rest.format()
}

// Work returns the cost of multiplying the rows before row, in entries. It
// serves to share a product evenly.
func (p *Packed) Work(row int) int64 {
	p.checkRange(row, 0)
	if p.bands == nil {
		return p.rest.work(row)
	}
	return p.bands.work(row) + p.rest.work(row)
}

// Grain returns the number of rows on whose multiples a range should start and
// end. Other ranges give the same bits, but can be much slower.
func (p *Packed) Grain() int {
	if p.bands != nil {
		return max(p.rest.grain(), sliceRows)
	}
	return p.rest.grain()
}

// MulRows stores A[first:first+len(dst), :]·x + add in dst. add may be nil or
// dst. dst must not overlap x.
func (p *Packed) MulRows(dst, x, add []float64, first int) {
	p.checkProduct(dst, x, add, first)
	if p.bands != nil {
		p.bands.mulRows(dst, x, add, first)
		add = dst
	}
	p.rest.mulRows(dst, x, add, first)
}

// rounds reports whether mulRowsRounded is faster than MulRows, and differs from it.
func (p *Packed) rounds() bool {
	s, ok := p.rest.(*squares)
	return ok && s.isSplit()
}

// mulRowsRounded is MulRows for a fixed matrix whose entries are within 2⁻²⁰ of
// those of A, relative to each. The arithmetic is that of float64.
func (p *Packed) mulRowsRounded(dst, x, add []float64, first int) {
	if !p.rounds() {
		p.MulRows(dst, x, add, first)
		return
	}
	p.checkProduct(dst, x, add, first)
	p.rest.(*squares).multiply(dst, x, add, first, true)
}

// startFrom sets dst to add, which may be nil for zero, or dst itself.
func startFrom(dst, add []float64) {
	switch {
	case add == nil:
		clear(dst)
	case len(dst) > 0 && &dst[0] != &add[0]:
		copy(dst, add)
	}
}
