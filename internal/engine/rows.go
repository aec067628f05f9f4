package engine

import "math"

// RowVisitor takes the entries of row i of M, as linear.Matrix.DoRows gives them.
// It is called concurrently for different rows.
type RowVisitor func(i int, col []int32, val []float64)

// VisitRows passes every row of an affine F's matrix to visit, on all workers,
// and returns when that is done. visit may read all of x, through Column, and
// write entry i of other vectors.
func (e *Engine) VisitRows(x *Vec, visit RowVisitor) {
	e.Flush()
	e.visit = visit
	e.pushGather(&op{x: x, run: func(o *op, t *tile) { o.engine.affine.Matrix().DoRows(t.lo, t.hi, o.engine.visit) }})
	e.Flush()
}

// Column returns the entry of the visited x that column j multiplies.
func (e *Engine) Column(x []float64, j int32) float64 { return *column(x, e.ghosts(), j) }

// Terms stores the sizes of the terms of Mx: |Mᵢᵢxᵢ| in own, and the sum of the
// other |Mᵢⱼxⱼ| in others. It runs at once, and is not counted as a product.
func (e *Engine) Terms(own, others, x *Vec) {
	e.VisitRows(x, func(i int, col []int32, val []float64) {
		var diagonal, sum float64
		for k, j := range col {
			if term := math.Abs(val[k] * e.Column(x.data, j)); int(j) == i {
				diagonal = term
			} else {
				sum += term
			}
		}
		own.data[i], others.data[i] = diagonal, sum
	})
}
