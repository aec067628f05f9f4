package engine

import (
	"math"
	"slices"
)

// RowVisitor takes the entries of row i of M, as linear.Matrix.DoRows gives them.
// It is called concurrently for different rows.
type RowVisitor func(i int, col []int32, val []float64)

// rowWalk is the state of VisitRows, Terms and absMulTrans.
type rowWalk struct {
	visit   RowVisitor
	terms   terms
	columns columnSums
}

// VisitRows passes every row of an affine F's matrix to visit, on all workers,
// and returns when that is done. visit may read all of x, through Column, and
// write entry i of other vectors. A visitor that was made once costs no
// allocation.
func (e *Engine) VisitRows(x *Vec, visit RowVisitor) {
	e.Flush()
	e.visit = visit
	e.pushGather(&op{x: x, run: func(o *op, t *tile) { o.engine.affine.Matrix().DoRows(t.lo, t.hi, o.engine.visit) }})
	e.Flush()
}

// Column returns the entry of the visited x that column j multiplies.
func (e *Engine) Column(x []float64, j int32) float64 {
	if uint(j) < uint(len(x)) {
		return x[j]
	}
	return e.shard.Ghosts[int(j)-len(x)]
}

// Terms stores the sizes of the terms of Mx: |Mᵢᵢxᵢ| in own, and the sum of the
// other |Mᵢⱼxⱼ| in others. It runs at once. Only an implicit block costs
// products, and its terms are estimates.
func (e *Engine) Terms(own, others, x *Vec) {
	t := &e.terms
	if t.visit == nil {
		t.engine, t.visit = e, t.addRow
	}
	if e.implicit != nil {
		e.sampleTerms(own, others, x)
	}
	t.own, t.others, t.x = own.data, others.data, x.data
	e.VisitRows(x, t.visit)
	t.own, t.others, t.x = nil, nil, nil
}

// terms holds the arguments of Terms.
type terms struct {
	engine         *Engine
	visit          RowVisitor
	own, others, x []float64
}

func (t *terms) addRow(i int, col []int32, val []float64) {
	var diagonal, sum float64
	if n := t.engine.implicitDim; i < n {
		// Only the constraints' columns are left, of which a shard has none.
		diagonal, sum = t.own[i], t.others[i]
		if t.engine.shard != nil {
			return
		}
		k, _ := slices.BinarySearch(col, int32(n))
		col, val = col[k:], val[k:]
	}
	x, val := t.x, val[:len(col)]
	for k, j := range col {
		if term := math.Abs(val[k] * t.engine.Column(x, j)); int(j) == i {
			diagonal = term
		} else {
			sum += term
		}
	}
	t.own[i], t.others[i] = diagonal, sum
}

// absMulTrans stores |M|ᵀ|x| in dst, on one core. A stand-in leaves terms out.
func (e *Engine) absMulTrans(dst, x *Vec) {
	c := &e.columns
	if c.visit == nil {
		c.visit = c.addRow
	}
	e.Zero(dst)
	c.sums, c.ghosts, c.x = e.Data(dst), e.ghosts(), x.data
	clear(c.ghosts)
	e.affine.Matrix().DoRows(0, e.n, c.visit)
	e.addGhosts(c.sums)
}

// columnSums holds the arguments of absMulTrans.
type columnSums struct {
	visit           RowVisitor
	sums, ghosts, x []float64
}

func (c *columnSums) addRow(i int, col []int32, val []float64) {
	for k, j := range col {
		if term := math.Abs(c.x[i] * val[k]); int(j) < len(c.sums) {
			c.sums[j] += term
		} else {
			c.ghosts[int(j)-len(c.sums)] += term
		}
	}
}
