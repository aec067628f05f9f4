package interior

import (
	"math"

	"github.com/varineq/varineq/internal/linear"
)

// matrix is a square matrix in compressed rows, with its diagonal apart. Rows
// are sorted by column and hold no zeros.
type matrix struct {
	start []int64
	col   []int32
	val   []float64
	diag  []float64
}

func (m *matrix) dim() int { return len(m.diag) }

func (m *matrix) row(i int) (col []int32, val []float64) {
	from, to := m.start[i], m.start[i+1]
	return m.col[from:to], m.val[from:to]
}

// rowProduct returns (Mx)ᵢ.
func (m *matrix) rowProduct(i int, x []float64) float64 {
	col, val := m.row(i)
	sum := m.diag[i] * x[i]
	for k, j := range col {
		sum += val[k] * x[j]
	}
	return sum
}

// exactRow returns (Mx)ᵢ + q as if it were computed in twice the precision, by the
// compensated sum of Ogita, Rump and Oishi.
func (m *matrix) exactRow(i int, x []float64, q float64) float64 {
	sum, lost := addProduct(q, 0, m.diag[i], x[i])
	col, val := m.row(i)
	for k, j := range col {
		sum, lost = addProduct(sum, lost, val[k], x[j])
	}
	return sum + lost
}

// addProduct adds ab to sum, and the rounding errors of that to lost.
func addProduct(sum, lost, a, b float64) (newSum, newLost float64) {
	product := float64(a * b) // the conversion forbids fusing
	newSum = sum + product
	part := newSum - sum
	return newSum, lost + (sum - (newSum - part)) + (product - part) + math.FMA(a, b, -product)
}

// mulTrans stores Mᵀx in dst.
func (m *matrix) mulTrans(dst, x []float64) {
	for i, d := range m.diag {
		dst[i] = d * x[i]
	}
	for i, weight := range x {
		if weight == 0 {
			continue
		}
		col, val := m.row(i)
		for k, j := range col {
			dst[j] += weight * val[k]
		}
	}
}

// scaleBy replaces M by DMD.
func (m *matrix) scaleBy(d []float64) {
	for i, own := range d {
		col, val := m.row(i)
		for k, j := range col {
			val[k] *= own * d[j]
		}
		m.diag[i] = m.diag[i] * own * own
	}
}

// builder copies the lifted problem's matrix, in one pass that counts the entries
// and one that places them. A term Bᵀ·diag(w)·B stays unmultiplied, as unknowns
// t = √w·Bx that come last. Where multiplying out means less fill, the ordering
// does just that by eliminating them first.
type builder struct {
	*matrix
	counting bool
	stop     func() bool
	// first is the unknown of the next matrix's first row, and weights its w.
	first   int
	weights []float64
	// The methods copyRow and coupleRow, bound once.
	copyEach, coupleEach func(i int, col []int32, val []float64)
}

// gramFactor returns B and w if the leading block of m has such a term.
func gramFactor(m linear.Matrix) (b linear.Matrix, w []float64) {
	switch m := m.(type) {
	case linear.Partitioned:
		corner, _, _ := m.Blocks()
		return gramFactor(corner)
	case linear.Factored:
		_, b, _, w = m.Factors()
	}
	return b, w
}

// build copies m, with the terms of l. It reports false if stop has cut it short.
func (b *builder) build(m linear.Matrix, l *lifting, stop func() bool) bool {
	if b.copyEach == nil {
		b.copyEach, b.coupleEach = b.copyRow, b.coupleRow
	}
	n := len(l.lower)
	b.start, b.diag = resize(b.start, n+2), resize(b.diag, n)
	// start[i+1] is the place for the next entry of row i, and ends as its end.
	b.counting, b.stop = true, stop
	if b.visit(m, l); stop() {
		return false
	}
	for i := 2; i < len(b.start); i++ {
		b.start[i] += b.start[i-1]
	}
	count := int(b.start[n+1])
	b.col, b.val, b.counting = resize(b.col, count), resize(b.val, count), false
	b.visit(m, l)
	b.start = b.start[:n+1]
	return !stop()
}

func (b *builder) visit(m linear.Matrix, l *lifting) {
	b.visitStored(m)
	l.couple(b)
	if factor, w := gramFactor(m); factor != nil {
		b.first, b.weights = b.dim()-len(w), w
		b.doRows(factor, b.coupleEach)
		for i := b.first; i < b.dim(); i++ {
			b.diag[i] = 1
		}
	}
}

func (b *builder) visitStored(m linear.Matrix) {
	switch parts := m.(type) {
	case nil:
	case linear.Partitioned:
		corner, a, _ := parts.Blocks()
		b.visitStored(corner)
		_, b.first = a.Dims()
		b.weights = nil
		b.doRows(a, b.coupleEach)
	case linear.Factored:
		stored, _, _, _ := parts.Factors()
		b.visitStored(stored)
	default:
		b.doRows(m, b.copyEach)
	}
}

// doRows passes the rows of m to fn, and polls after about every million entries.
func (b *builder) doRows(m linear.Matrix, fn func(i int, col []int32, val []float64)) {
	rows, _ := m.Dims()
	batch := int(int64(rows)/(m.Work(rows)>>20+1)) + 1
	for lo := 0; lo < rows && !b.stop(); lo += batch {
		m.DoRows(lo, min(lo+batch, rows), fn)
	}
}

func (b *builder) copyRow(i int, col []int32, val []float64) {
	for k, j := range col {
		if int(j) == i {
			b.diag[i] = val[k]
		} else {
			b.put(i, int(j), val[k])
		}
	}
}

func (b *builder) coupleRow(i int, col []int32, val []float64) {
	root := 1.0
	if b.weights != nil {
		root = math.Sqrt(b.weights[i])
	}
	for k, j := range col {
		b.couple(int(j), b.first+i, root*val[k])
	}
}

// couple adds v at (i, j) and −v at (j, i).
func (b *builder) couple(i, j int, v float64) {
	b.put(i, j, v)
	b.put(j, i, -v)
}

func (b *builder) put(i, j int, v float64) {
	switch {
	case v == 0:
	case b.counting:
		b.start[i+2]++
	default:
		k := b.start[i+1]
		b.col[k], b.val[k], b.start[i+1] = int32(j), v, k+1
	}
}
