package factor

import (
	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/internal/host/isa"
	"github.com/varineq/varineq/simd"
)

const (
	// smallPanel is the most values of a panel for which plain loops are faster.
	smallPanel = 64
	// Factors of more than cachedValues are fetched prefetchDistance values ahead,
	// except in columns of longColumn or more.
	cachedValues     = 1 << 20
	prefetchDistance = 1024
	longColumn       = 512
)

// Solve stores in dst the solution for b of the system that was factored, with
// its shift and its replaced pivots. dst may be b.
func (f *Factors) Solve(dst, b []float64) {
	a, x := f.analysis, f.permuted
	if len(dst) != len(x) || len(b) != len(x) {
		panic(isa.BadLength)
	}
	for k, i := range a.order {
		x[k] = b[i]
	}
	for i := range a.panels {
		if p := &a.panels[i]; p.width == 1 || p.size() <= smallPanel {
			f.forwardSmall(p)
		} else {
			f.forward(p)
		}
	}
	for i := len(a.panels) - 1; i >= 0; i-- {
		if p := &a.panels[i]; p.width == 1 || p.size() <= smallPanel {
			f.backwardSmall(p)
		} else {
			f.backward(p)
		}
	}
	for k, i := range a.order {
		dst[i] = x[k]
	}
}

// prefetch asks for as many values as a strip of p has, some way on in the
// direction of the sweep. The processor does not foresee short columns.
func (f *Factors) prefetch(p *panel, side, lo, hi, direction int) {
	if height := p.height(); height < longColumn && f.analysis.values > cachedValues {
		slab, size := f.slabs[p.slab], (hi-lo)*height
		from := int(p.valueStart) + side*p.size() + lo*height + direction*max(size, prefetchDistance)
		if from >= 0 && from+size <= len(slab) {
			fused.Prefetch(slab[from:][:size])
		}
	}
}

// forward solves with the columns of L·D in p.
func (f *Factors) forward(p *panel) {
	x, lower, width, height := f.permuted, f.block(p, 0), int(p.width), p.height()
	// The front receives the negated solution, so that products are added.
	own, front := x[p.first:][:width], f.front[:height]
	copy(front, own)
	clear(front[width:])
	for lo := 0; lo < width; lo += stripWidth {
		hi := min(lo+stripWidth, width)
		f.prefetch(p, 0, lo, hi, 1)
		for j := lo; j < hi; j++ {
			column, y := lower[j*height:][:hi], front[j]
			own[j], front[j] = y/column[j], -y
			for i := j + 1; i < hi; i++ {
				front[i] -= column[i] * y
			}
		}
		simd.AddMatTransVec(front[hi:], lower[lo*height+hi:], height, front[lo:hi])
	}
	for k, i := range f.analysis.rowsOf(p) {
		x[i] += front[width+k]
	}
}

func (f *Factors) forwardSmall(p *panel) {
	x, lower, rows, height := f.permuted, f.block(p, 0), f.analysis.rowsOf(p), p.height()
	own := x[p.first:][:p.width]
	for j := range own {
		column, y := lower[j*height:][:height], own[j]
		own[j] = y / column[j]
		for i := j + 1; i < len(own); i++ {
			own[i] -= column[i] * y
		}
		for k, v := range column[len(own):][:len(rows)] {
			x[rows[k]] -= v * y
		}
	}
}

// backward solves with the rows of U in p.
func (f *Factors) backward(p *panel) {
	x, upper, width, height := f.permuted, f.block(p, f.analysis.sides-1), int(p.width), p.height()
	// The front holds the negated solution, so that products are added.
	own, front := x[p.first:][:width], f.front[:height]
	for k, i := range f.analysis.rowsOf(p) {
		front[width+k] = -x[i]
	}
	for lo := (width - 1) / stripWidth * stripWidth; lo >= 0; lo -= stripWidth {
		hi := min(lo+stripWidth, width)
		f.prefetch(p, f.analysis.sides-1, lo, hi, -1)
		simd.MatVec(own[lo:hi], upper[lo*height+hi:], height, front[hi:], own[lo:hi])
		for j := hi - 1; j >= lo; j-- {
			column, sum := upper[j*height:][:hi], own[j]
			for i := hi - 1; i > j; i-- {
				sum -= column[i] * own[i]
			}
			own[j], front[j] = sum, -sum
		}
	}
}

func (f *Factors) backwardSmall(p *panel) {
	x, upper, rows, height := f.permuted, f.block(p, f.analysis.sides-1), f.analysis.rowsOf(p), p.height()
	own := x[p.first:][:p.width]
	for j := len(own) - 1; j >= 0; j-- {
		column, sum := upper[j*height:][:height], own[j]
		for k, v := range column[len(own):][:len(rows)] {
			sum -= v * x[rows[k]]
		}
		for i := len(own) - 1; i > j; i-- {
			sum -= column[i] * own[i]
		}
		own[j] = sum
	}
}
