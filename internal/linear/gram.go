package linear

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
)

// Gram is M + Bᵀ·diag(w)·B, kept as its factors. Its stand-in is M plus the
// diagonal of the rest.
type Gram struct {
	m        Matrix // nil for zero
	b, bt    Matrix
	w        []float64
	diagonal []float64 // of Bᵀ·diag(w)·B
	inner    []float64 // w∘Bx, of the product under way
	alone    Team

	composer
	sync.Mutex
}

// NewGram checks the factors and returns their matrix. m may be nil for zero, and
// w for ones. It copies w.
func NewGram(m, b Matrix, w []float64) (*Gram, error) {
	rows, n := b.Dims()
	if m != nil {
		if height, width := m.Dims(); height != n || width != n {
			return nil, fmt.Errorf("M is %d×%d but B has %d columns", height, width, n)
		}
	}
	if err := CheckEntries("B", b); err != nil {
		return nil, err
	}
	if w == nil {
		w = slices.Repeat([]float64{1}, rows)
	}
	bt, err := transpose(b)
	if err != nil {
		return nil, err
	}
	g, e := &Gram{m: m, b: b, bt: bt}, new(gramEditor)
	if err := e.stage(g, nil, w); err != nil {
		return nil, err
	}
	g.w, g.diagonal = e.w, e.diagonal
	return g, nil
}

// gramEditor finds the diagonal for a new B or new weights.
type gramEditor struct {
	staged      bool
	w, diagonal []float64
	addSquares  rowVisitor
	// ownsOld tells that the Gram's vectors are not those of its origin.
	ownsOld bool
}

// stage checks the B in a slot and the weights. Either may be nil for those of g.
func (e *gramEditor) stage(g *Gram, b *slot, w []float64) error {
	var source rowSource = g.b
	switch {
	case b.isStaged():
		source = b.staged
	case w == nil:
		return nil
	}
	if w == nil {
		w = g.w
	}
	rows, n := g.b.Dims()
	if err := checkWeights(w, rows); err != nil {
		return err
	}
	if e.addSquares == nil {
		e.addSquares = e.addRow
	}
	e.w, e.diagonal, e.staged = append(e.w[:0], w...), resized(e.diagonal, n), true
	clear(e.diagonal)
	source.DoRows(0, rows, e.addSquares)
	for j, v := range e.diagonal {
		if !(v <= largestRowSum/4) {
			return fmt.Errorf("the weighted squares in column %d of B add up to %g; scale the problem down", j, v)
		}
	}
	return nil
}

func (e *gramEditor) addRow(i int, col []int32, val []float64) {
	for k, j := range col {
		e.diagonal[j] += e.w[i] * val[k] * val[k]
	}
}

func (e *gramEditor) commit(g *Gram) {
	if !e.staged {
		return
	}
	if !e.ownsOld {
		g.w, g.diagonal, e.ownsOld = slices.Clone(g.w), slices.Clone(g.diagonal), true
	}
	copy(g.w, e.w)
	copy(g.diagonal, e.diagonal)
}

func checkWeights(w []float64, rows int) error {
	if len(w) != rows {
		return fmt.Errorf("B has %d rows but there are %d weights", rows, len(w))
	}
	for i, v := range w {
		if !(v >= 0 && IsFinite(v)) {
			return fmt.Errorf("weight %d is %v; it must be finite and not negative", i, v)
		}
	}
	return nil
}

// Factors implements Factored.
func (g *Gram) Factors() (m, b, bt Matrix, w []float64) { return g.m, g.b, g.bt, g.w }

// HidesSkew implements Implicit.
func (*Gram) HidesSkew() bool { return false }

// HasTranspose implements Implicit.
func (*Gram) HasTranspose() bool { return true }

// Fork implements Implicit.
func (g *Gram) Fork() Implicit { return &Gram{m: g.m, b: g.b, bt: g.bt, w: g.w, diagonal: g.diagonal} }

// Begin implements Implicit.
func (g *Gram) Begin(team *Team, x []float64) {
	if g.inner == nil {
		g.inner = make([]float64, len(g.w))
	}
	cmp.Or(team, &g.alone).mul(g.b, g.inner, x, nil, g.w)
}

// Dims implements Matrix.
func (g *Gram) Dims() (rows, cols int) { return len(g.diagonal), len(g.diagonal) }

// Format implements Matrix.
func (g *Gram) Format() string {
	if g.m == nil {
		return "gram(" + g.b.Format() + ")"
	}
	return "gram(" + g.m.Format() + ", " + g.b.Format() + ")"
}

// MulRows implements Matrix, for the x of Begin.
func (g *Gram) MulRows(dst, x, add []float64, first int) {
	if g.m != nil {
		g.m.MulRows(dst, x, add, first)
		add = dst
	}
	g.bt.MulRows(dst, g.inner, add, first)
}

// AddMulTrans implements Matrix.
func (g *Gram) AddMulTrans(team *Team, dst, x []float64) {
	if g.m != nil {
		g.m.AddMulTrans(team, dst, x)
	}
	g.Begin(team, x)
	team.mul(g.bt, dst, g.inner, dst, nil)
}

// DoRows implements Matrix, with the stand-in.
func (g *Gram) DoRows(lo, hi int, fn func(i int, col []int32, val []float64)) {
	g.addDiagonal(g.m, g.diagonal, lo, hi, fn)
}

// Work implements Matrix. It leaves out that of Begin.
func (g *Gram) Work(row int) int64 {
	if g.m == nil {
		return g.bt.Work(row)
	}
	return g.m.Work(row) + g.bt.Work(row)
}

// NextCut implements Matrix.
func (g *Gram) NextCut(row int) int {
	if g.m == nil {
		return g.bt.NextCut(row)
	}
	return max(g.m.NextCut(row), g.bt.NextCut(row))
}
