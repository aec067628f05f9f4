package multilevel

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/multigrid"
	"github.com/varineq/varineq/simd"
)

// newton is a projected Newton method on a box. A round fixes the unknowns that
// are pressed against a bound, solves roughly for the others by multigrid, and
// searches along the projection of that step.
type newton struct {
	a         *multigrid.Matrix
	hierarchy *multigrid.Hierarchy
	krylov    *multigrid.Krylov
	loop      *multigrid.Loop[*newton]
	front     front

	q []float64 // nil for zero
	bounds
	// x is the iterate, and g holds F at some point.
	x, g  []float64
	fixed []bool

	// The search tries x − length·step, with the move to there and its midpoint in
	// the Krylov method's scratch.
	step, move, midpoint []float64
	length               float64
	// side is 1 while lift works on the lower bounds, and −1 on the upper.
	side float64
}

// newtonBytes is the memory of newton for each unknown, beside x, g and the problem.
const newtonBytes = 8*(multigrid.KrylovVectors+1) + 1 + frontBytes

func newNewton(h *multigrid.Hierarchy) *newton {
	a := h.Matrix()
	m := &newton{a: a, hierarchy: h, krylov: multigrid.NewKrylov(h), step: huge.Floats(a.Dim()), fixed: make([]bool, a.Dim())}
	m.loop = multigrid.NewLoop(m, a)
	m.front.init(m)
	return m
}

// roundingShare is the share of its diagonal term that a row of F may lose.
const roundingShare = 16 * engine.Epsilon

// press stores F(x) in g, and fixes the unknowns that it presses against a bound.
// It returns the squared residual of the problem scaled to a unit diagonal, as
// far as it exceeds the rounding error.
func (m *newton) press(lo, hi int) (squares, _ float64) {
	m.a.MulRows(m.g, m.x, m.q, lo, hi)
	x, fixed, diagonal := m.x[lo:hi], m.fixed[lo:hi], m.a.Diagonals(lo, hi)
	lower, upper, varies := m.lower[0], m.upper[0], !m.lower.isConstant()
	for k, g := range m.g[lo:hi] {
		if varies {
			lower, upper = m.lower[lo+k], m.upper[lo+k]
		}
		if atUpper := x[k] >= upper; x[k] <= lower && (g > 0 || atUpper) || atUpper && g < 0 {
			fixed[k] = true
			continue
		}
		d := diagonal.At(k)
		fixed[k] = d == 0
		if excess := math.Abs(g) - roundingShare*d*math.Abs(x[k]); excess > 0 && d > 0 {
			squares += excess / d * excess
		}
	}
	return squares, 0
}

// project stores P(x − length·step) in dst.
func (m *newton) project(dst []float64, lo, hi int) {
	dst = dst[lo:hi]
	simd.Combine(dst, 1, m.x[lo:hi], -m.length, m.step[lo:hi])
	if m.lower.isConstant() {
		simd.Clamp(dst, dst, m.lower[0], m.upper[0])
	} else {
		simd.ClampEach(dst, dst, m.lower[lo:hi], m.upper[lo:hi])
	}
}

func (m *newton) try(lo, hi int) {
	m.project(m.move, lo, hi)
	x, move := m.x[lo:hi], m.move[lo:hi]
	simd.Combine(move, 1, move, -1, x)
	simd.Combine(m.midpoint[lo:hi], 1, x, 0.5, move)
}

// judge returns the work of F along the move. For a symmetric M that is the
// change of the energy.
func (m *newton) judge(lo, hi int) (work, _ float64) {
	m.a.MulRows(m.g, m.midpoint, m.q, lo, hi)
	return simd.Dot(m.move[lo:hi], m.g[lo:hi]), 0
}

func (m *newton) accept(lo, hi int) { m.project(m.x, lo, hi) }

// A shortened step is stretched again by so many bisections, to end beyond the
// first bound in its way and not just before it.
const bisections = 4

// fallAt returns by how much the energy falls with a step of some length.
func (m *newton) fallAt(length float64) float64 {
	m.length = length
	m.loop.Each((*newton).try)
	work, _ := m.loop.Sum((*newton).judge)
	if math.IsInf(work, 0) {
		return math.NaN()
	}
	return -work
}

// search returns about the longest step, up to a whole one, with whose projection
// the energy falls, or zero if there is none above shortest.
func (m *newton) search(shortest float64, stop func() bool) (length float64) {
	m.move, m.midpoint = m.krylov.Scratch()
	for length = 1; ; length /= 2 {
		fall := m.fallAt(length)
		if fall > 0 {
			break
		}
		if fall == 0 || length < shortest || stop() {
			return 0
		}
	}
	for k, gap := 0, length/2; k < bisections && length < 1; k, gap = k+1, gap/2 {
		if m.fallAt(length+gap) > 0 {
			length += gap
		}
	}
	return length
}

func (m *newton) take(length float64) {
	m.length = length
	m.loop.Each((*newton).accept)
}

// storeRay puts in g the direction of a step that lies in the null space.
func (m *newton) storeRay() {
	simd.Scale(m.g, -1/simd.MaxAbs(m.step), m.step)
	m.krylov.Purify(m.g, m.step)
}

// relax makes a sweep of projected Gauss-Seidel and one back. They take the kinks
// out of a projected step, and bring to a bound what a search only nears.
func (m *newton) relax() {
	m.loop.Sweep(multigrid.Forward, (*newton).relaxForward)
	m.loop.Sweep(multigrid.Backward, (*newton).relaxBackward)
}

func (m *newton) relaxForward(lo, hi int) {
	for i := lo; i < hi; i++ {
		m.relaxRow(i)
	}
}

func (m *newton) relaxBackward(lo, hi int) {
	for i := hi - 1; i >= lo; i-- {
		m.relaxRow(i)
	}
}

func (m *newton) relaxRow(i int) {
	var g float64
	if m.q != nil {
		g = m.q[i]
	}
	offsets, val := m.a.Row(i)
	for k, offset := range offsets {
		g += val[k] * m.x[i+int(offset)]
	}
	// The unknown of an empty row goes to its bound, if there is one.
	if x := min(max(m.x[i]-m.hierarchy.Relaxation()*g/m.a.Diagonal(i), m.lower.at(i)), m.upper.at(i)); math.Abs(x) <= math.MaxFloat64 {
		m.x[i] = x
	}
}
