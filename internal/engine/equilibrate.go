package engine

import (
	"math"

	"github.com/varineq/varineq/internal/linear"
)

// LeadSums stores the sums of the rows of DMD's block on Lead, for a problem with
// groups. It overwrites d.
func (e *Engine) LeadSums(dst *Vec, m Metric, d *Vec) {
	e.squareRoot(d, m)
	e.rowSizes(dst, d, leadSumOfRow)
	e.level(dst)
}

// squareRoot queues dst = √w.
func (e *Engine) squareRoot(dst *Vec, m Metric) {
	if !m.IsWeighted() {
		e.Fill(dst, 1)
		return
	}
	e.push(&op{dst: dst, x: m.w, run: func(o *op, t *tile) {
		part := t.of(o.dst)
		for i, weight := range t.of(o.x) {
			part[i] = math.Sqrt(weight)
		}
	}})
}

// Equilibration looks for a metric in which the rows of M are of one size, and
// which follows any change of the unknowns' units. It is constant within each
// block of the set, so that the projection stays the same.
//
// If M is anywhere near diagonally dominant, its diagonal is the answer. Else the
// geometric means of the rows are evened out (Curtis and Reid, 1972), which has
// one answer in any units, and then their peaks (Ruiz, 2001), which alone would
// have many. A last sweep with sums allows for the rows' lengths (Pock and
// Chambolle, 2011).
type Equilibration struct {
	e *Engine
	// d holds D during the sweeps, and then the weights.
	d      *Vec
	metric Metric
	phase  sweepKind
	sweeps int // of this phase

	// Once M has changed, sums holds those of the rows of DMD when D was found. unit
	// is the one that the weights go with, or zero if there are none to review.
	sums *Vec
	unit float64
}

type sweepKind int

const (
	notBegun sweepKind = iota
	reviewing
	byDiagonal
	byMeans
	byPeaks
	bySums
	equilibrated
)

// NewEquilibration returns one that has not begun. It takes a vector when it
// needs one, or at once if reserve is set.
func (e *Engine) NewEquilibration(reserve bool) *Equilibration {
	q := &Equilibration{e: e}
	if reserve || e.affine != nil && !e.affine.Survey().IsEven() {
		q.d = e.NewVec()
	}
	return q
}

// Reset forgets the metric, after M has changed. If no row has changed much since
// the weights were found, Advance takes them up again in one sweep.
func (q *Equilibration) Reset() {
	if q.sums == nil && q.d != nil {
		q.sums = q.e.NewVec()
	}
	if q.phase, q.metric = notBegun, (Metric{}); q.unit > 0 && !q.e.affine.Survey().IsEven() {
		q.phase = reviewing
	}
}

// Metric returns the result, which is Euclidean until there is one. Its weights
// bring the sums of the rows to about Unit().
func (q *Equilibration) Metric() Metric { return q.metric }

// Advance does what is left, and reports whether that is done. After each sweep
// it asks stop whether to leave the rest for later. It overwrites sizes.
func (q *Equilibration) Advance(sizes *Vec, stop func() bool) (done bool) {
	for q.phase != equilibrated {
		if q.sweep(sizes); q.phase != equilibrated && stop() {
			return false
		}
	}
	return true
}

func (q *Equilibration) enter(next sweepKind) { q.phase, q.sweeps = next, 0 }

func (q *Equilibration) sweep(sizes *Vec) {
	const (
		dominant  = 4    // the most by which a peak may exceed the diagonal
		settled   = 1.15 // a mean is done within this factor of 1
		even      = 2    // peaks within this ratio need no more work
		maxSweeps = 12
	)
	e := q.e
	q.sweeps++
	switch q.phase {
	case notBegun:
		q.begin()
	case reviewing:
		q.review(sizes)
	case byDiagonal:
		q.measure(sizes, diagonalOfRow)
		e.divide(q.d, sizes, 0.5)
		if q.enter(bySums); q.measure(sizes, peakOfRow).Greatest > dominant {
			e.Fill(q.d, 1/math.Sqrt(e.Unit()))
			q.enter(byMeans)
		}
	case byMeans:
		// A small matrix can afford the sweeps that a long chain of rows needs.
		most := min(max(2e7/e.SumOf(float64(e.affine.Matrix().Work(e.n))), maxSweeps), 100)
		if r := q.evenMeans(sizes); max(r.Greatest, 1/r.Least) <= settled || float64(q.sweeps) >= most {
			q.enter(byPeaks)
		}
	case byPeaks:
		if q.measure(sizes, peakOfRow).Spread() <= even || q.sweeps > maxSweeps {
			q.enter(bySums)
		} else {
			e.divide(q.d, sizes, 0.5)
		}
	case bySums:
		q.measure(sizes, sumOfRow)
		if e.divide(q.d, sizes, 0.5); q.sums != nil {
			e.rowSizes(q.sums, q.d, sumOfRow)
		}
		q.finish(sizes)
	}
}

func (q *Equilibration) begin() {
	survey := q.e.affine.Survey()
	if q.unit = 0; survey.IsEven() {
		q.enter(equilibrated)
		return
	}
	if q.d == nil {
		q.d = q.e.NewVec()
	}
	q.e.Fill(q.d, 1/math.Sqrt(q.e.Unit()))
	if q.enter(byDiagonal); survey.ZeroDiagonal {
		q.enter(byMeans)
	}
}

// review keeps the last weights if the sum of each row is near what it was.
func (q *Equilibration) review(sizes *Vec) {
	const near = 1.5
	e, changed := q.e, 0.0
	e.Scale(q.d, 1/q.unit, q.d)
	e.squareRoot(q.d, Weighted(q.d))
	e.rowSizes(sizes, q.d, sumOfRow)
	for i, before := range e.Data(q.sums) {
		if now := sizes.data[i]; !(now <= near*before && before <= near*now) {
			changed = 1
		}
	}
	if e.MaxOf(changed) > 0 {
		q.begin()
	} else {
		q.finish(sizes)
	}
}

// evenMeans takes one sweep. The sides of a saddle problem take turns, in which
// Trail can go the whole way at once, and so can Lead if M has no diagonal.
func (q *Equilibration) evenMeans(sizes *Vec) linear.Range {
	e := q.e
	if e.IsSaddle() {
		e.On(Trail)
		e.rowSizes(sizes, q.d, meanOfRow)
		e.On(Lead)
		e.Zero(sizes)
		e.On(Both)
		e.level(sizes)
		e.divide(q.d, sizes, 1)
		e.On(Trail)
		e.Zero(sizes)
		e.On(Lead)
		defer e.On(Both)
	}
	means := q.measure(sizes, meanOfRow)
	e.divide(q.d, sizes, 0.5)
	return means
}

// finish turns D into weights, unless those would be nearly equal.
func (q *Equilibration) finish(scratch *Vec) {
	const nearlyEqual = 3
	e := q.e
	e.Scale(scratch, e.Unit(), q.d)
	if e.Weigh(q.d, Weighted(scratch)); e.rangeOf(q.d).Spread() > nearlyEqual {
		q.metric = Weighted(q.d)
	}
	if q.sums != nil {
		q.unit = e.Unit()
	}
	q.enter(equilibrated)
}

// measure stores the sizes of the rows, level within each block, and returns their range.
func (q *Equilibration) measure(sizes *Vec, measure rowMeasure) linear.Range {
	q.e.rowSizes(sizes, q.d, measure)
	q.e.level(sizes)
	return q.e.rangeOf(sizes)
}

// divide queues d = d/sizes^power, for a power of 1 or ½, where the size is not zero.
func (e *Engine) divide(d, sizes *Vec, power float64) {
	e.push(&op{dst: d, x: sizes, a: power, run: func(o *op, t *tile) {
		// D stays within a range whose fourth powers are safe.
		const span = 1e60
		part, middle := t.of(o.dst), 1/math.Sqrt(o.engine.Unit())
		for i, size := range t.of(o.x) {
			if o.a < 1 {
				size = math.Sqrt(size)
			}
			if size > 0 {
				part[i] = min(max(part[i]/size, middle/span), middle*span)
			}
		}
	}})
}

func (e *Engine) rangeOf(v *Vec) linear.Range {
	all := linear.NewRange()
	for _, size := range e.Data(v) {
		all.Include(size)
	}
	return all.Across(e.World())
}
