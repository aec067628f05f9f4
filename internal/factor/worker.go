package factor

import (
	"math"

	"github.com/varineq/varineq/simd"
)

const (
	// stripWidth is the most columns that are eliminated one by one.
	stripWidth = 8
	// shortColumn is the length below which a vector loop does not repay its call.
	shortColumn = 12
)

// worker computes panels, each from the finished panels to its left.
type worker struct {
	*Factors
	// where holds the position of each row in the panel at hand.
	where []int32
	product
	replaced int
	// leads says that this worker polls, and unpolled is its cost since it has.
	leads    bool
	unpolled int
	// Workers must not share a cache line.
	_ [128]byte
}

func (w *worker) allocate(f *Factors) {
	w.Factors, w.where = f, make([]int32, len(f.analysis.order))
	w.product.allocate(f.analysis.tallest, f.analysis.widest)
}

func (a *Analysis) workerBytes() int64 {
	return 4*int64(len(a.order)) + productBytes(a.tallest, a.widest)
}

// compute computes a panel of a job, and reports whether to go on.
func (w *worker) compute(target int, of *job) bool {
	a := w.analysis
	p := &a.panels[target]
	block := w.block(p, 0)[:a.sides*p.size()]
	clear(block)
	for _, e := range a.entries.of(target) {
		block[e.to] += w.matrix[e.from]
	}
	if updates := a.updates.of(target); len(updates) > 0 {
		a.locate(p, w.where)
		for _, u := range updates {
			if u.source < of.first && !w.await(u.source) {
				return false
			}
			if !w.proceed(w.apply(u, p)) {
				return false
			}
		}
	}
	if !w.eliminate(p, 0, int(p.width)) {
		w.crew.fail(&ErrNotFinite)
		return false
	}
	return w.proceed(len(block))
}

// apply subtracts from p what a source panel contributes, and returns roughly
// what that cost.
func (w *worker) apply(u update, p *panel) (cost int) {
	a := w.analysis
	source := &a.panels[u.source]
	rows := a.rowsOf(source)[u.first:]
	columns := 1
	for columns < len(rows) && rows[columns] < p.first+p.width {
		columns++
	}
	offset, depth := int(source.width+u.first), int(source.width)
	positions := w.positions[:len(rows)]
	for k, i := range rows {
		positions[k] = w.where[i]
	}
	for side := range a.sides {
		w.subtract(w.block(p, side), p.height(), positions, columns, operands{
			left: w.block(source, side)[offset:], right: w.block(source, a.sides-1-side)[offset:],
			pivots: w.block(source, 0), stride: source.height(), depth: depth,
		})
	}
	return 16 + len(rows)*columns*(1+depth/16)
}

// eliminate factors the columns of p from lo up to hi, which have received all
// that the earlier ones contribute. It reports whether their pivots are usable.
func (w *worker) eliminate(p *panel, lo, hi int) bool {
	if hi-lo <= stripWidth {
		return w.eliminateStrip(p, lo, hi)
	}
	mid := lo + roundUp((hi-lo)/2, stripWidth)
	if !w.eliminate(p, lo, mid) {
		return false
	}
	height, sides := p.height(), w.analysis.sides
	positions := w.positions[:height-mid]
	for k := range positions {
		positions[k] = int32(mid + k)
	}
	for side := range sides {
		w.subtract(w.block(p, side), height, positions, hi-mid, operands{
			left: w.block(p, side)[lo*height+mid:], right: w.block(p, sides-1-side)[lo*height+mid:],
			pivots: w.block(p, 0)[lo*height+lo:], stride: height, depth: mid - lo,
		})
	}
	return w.eliminate(p, mid, hi)
}

func (w *worker) eliminateStrip(p *panel, lo, hi int) bool {
	height, sides := p.height(), w.analysis.sides
	lower, upper := w.block(p, 0), w.block(p, sides-1)
	var ofLower, ofUpper [stripWidth]float64
	for j := lo; j < hi; j++ {
		d := lower[j*height+j]
		for k := lo; k < j; k++ {
			pivot := lower[k*height+k]
			ofLower[k-lo], ofUpper[k-lo] = -pivot*upper[k*height+j], -pivot*lower[k*height+j]
			d += ofLower[k-lo] * lower[k*height+j]
		}
		d = w.regularize(d, int(p.first)+j)
		reciprocal := 1 / d
		if !(math.Abs(d) <= math.MaxFloat64 && math.Abs(reciprocal) <= math.MaxFloat64) {
			return false
		}
		lower[j*height+j] = d
		w.finishColumn(lower[j*height+j+1:(j+1)*height], lower[lo*height+j+1:], height, ofLower[:j-lo], reciprocal)
		if sides == 2 {
			w.finishColumn(upper[j*height+j+1:(j+1)*height], upper[lo*height+j+1:], height, ofUpper[:j-lo], reciprocal)
		}
	}
	return true
}

// finishColumn adds multiples of the earlier columns to a column, and scales it.
// Fill can decay without end, so entries below [simd.Tiny] become zero before their
// products turn denormal.
func (f *Factors) finishColumn(column, earlier []float64, stride int, multiples []float64, scale float64) {
	if len(column) >= shortColumn {
		simd.AddMatTransVec(column, earlier, stride, multiples)
		simd.ClampStep(column, f.zeros[:len(column)], -scale, column, math.Inf(-1), math.Inf(1))
		return
	}
	for i, sum := range column {
		for k, multiple := range multiples {
			sum += multiple * earlier[k*stride+i]
		}
		if sum *= scale; math.Abs(sum) < simd.Tiny {
			sum = 0
		}
		column[i] = sum
	}
}

// regularize returns the pivot to use in column j in place of d.
func (w *worker) regularize(d float64, j int) float64 {
	p, row, sign := &w.pivots, w.analysis.order[j], 1.0
	if p.Shift != nil {
		d += p.Shift[row]
	}
	if p.Sign != nil {
		sign = float64(p.Sign[row])
	}
	if sign*d <= p.Threshold {
		w.replaced++
		return sign * max(p.Replacement, math.Abs(d))
	}
	return d
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }
