package engine

import (
	"math"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/simd"
)

// rowMeasure says what rowSizes takes of each row of DMD.
type rowMeasure int

const (
	peakOfRow rowMeasure = iota
	sumOfRow
	// diagonalOfRow is the diagonal entry if a positive semidefinite matrix with
	// no entry above 1 could have this row, and else the peak.
	diagonalOfRow
)

// rowSizes queues the size of each row of DMD.
func (e *Engine) rowSizes(dst, d *Vec, measure rowMeasure) {
	e.pushGather(&op{dst: dst, x: d, a: float64(measure), run: func(o *op, t *tile) {
		e, d, measure := o.engine, o.x.data, rowMeasure(o.a)
		ghosts := e.ghosts()
		e.affine.Matrix().DoRows(t.lo, t.hi, func(i int, col []int32, val []float64) {
			var peak, sum, diagonal float64
			for k, j := range col {
				size := math.Abs(val[k]) * *column(d, ghosts, j)
				if sum += size; size > peak {
					peak = size
				}
				if int(j) == i {
					diagonal = size * d[i]
				}
			}
			size := peak * d[i]
			switch {
			case measure == sumOfRow:
				size = sum * d[i]
			case measure == diagonalOfRow && 2*diagonal > size*size:
				size = diagonal
			}
			o.dst.data[i] = size
		})
	}})
}

// squareRoot queues dst = √w.
func (e *Engine) squareRoot(dst *Vec, w Metric) {
	if !w.IsWeighted() {
		e.Fill(dst, 1)
		return
	}
	e.push(&op{dst: dst, x: w.w, run: func(o *op, t *tile) {
		part := t.of(o.dst)
		for i, weight := range t.of(o.x) {
			part[i] = math.Sqrt(weight)
		}
	}})
}

// Equilibrate looks for weights that bring the rows of DMD to one size, and that
// are constant within each block of the set, so that its projection stays the
// same. It reports whether it has stored any in w: not if they would be nearly
// equal. It overwrites d and sizes, and gives up sweeps if stop reports true.
func (e *Engine) Equilibrate(w, d, sizes *Vec, stop func() bool) bool {
	const (
		maxSweeps = 12
		even      = 2 // sizes within this ratio need no more work
	)
	if s := e.affine.Survey(); s.Peaks.Spread() <= even && s.Sums.Spread() <= 2*even {
		return false
	}
	// The diagonal is the answer for a symmetric matrix. Ruiz's sweeps, which
	// divide by the root of each row's peak, do the rest.
	e.Fill(d, 1/math.Sqrt(e.Unit()))
	sweeps := 0
	for measure := diagonalOfRow; sweeps < maxSweeps && !stop(); measure = peakOfRow {
		if e.rowSizes(sizes, d, measure); e.level(sizes) <= even {
			break
		}
		e.divideByRoot(d, sizes)
		sweeps++
	}
	// A last sweep with sums (Pock and Chambolle, 2011) allows for the rows' lengths.
	if e.rowSizes(sizes, d, sumOfRow); e.level(sizes) <= 2*even && sweeps == 0 {
		return false
	}
	e.divideByRoot(d, sizes)
	e.Scale(w, e.Unit(), d) // weights near 1, whatever the units of M
	e.Weigh(w, Weighted(d))
	return true
}

func (e *Engine) divideByRoot(d, sizes *Vec) {
	// Weights stay within a range whose squares are safe.
	const smallest = 1e-60
	e.push(&op{dst: d, x: sizes, run: func(o *op, t *tile) {
		part := t.of(o.dst)
		for i, size := range t.of(o.x) {
			if size > 0 {
				part[i] /= math.Sqrt(max(size, smallest))
			}
		}
	}})
}

// level raises the sizes in each block of the set to their largest, and returns
// the ratio of the largest size to the smallest positive one.
func (e *Engine) level(sizes *Vec) (spread float64) {
	data := e.Data(sizes)
	for i := range e.pieces {
		p := &e.pieces[i]
		_, separable := p.Local.(convex.Clamper)
		for lo, hi := p.Lo, p.Hi; !separable && (lo < p.Hi || p.Spans); lo = hi {
			if p.Local != nil {
				hi = p.Lo + p.Local.NextBound(lo+1-p.Lo)
			}
			peak := simd.MaxAbs(data[lo:hi])
			if p.Spans {
				peak, separable = e.maxOf(peak), true
			}
			simd.Clamp(data[lo:hi], data[lo:hi], peak, peak)
		}
	}
	all := linear.NewRange()
	for _, size := range data {
		all.Include(size)
	}
	return all.Across(e.World()).Spread()
}
