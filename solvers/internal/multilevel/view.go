package multilevel

import (
	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/multigrid"
	"github.com/varineq/varineq/solvers/internal/run"
)

// view shows the problem to newton in the order of its matrix. It copies only
// what it must.
type view struct {
	order []int32 // nil if that is the caller's
	loop  *multigrid.Loop[*view]
	// The copies, each made when first needed.
	x, q, lower, upper []float64
	interval           [2]float64

	dst, src []float64 // of store
}

// load gives m the problem of r, and the start.
func (v *view) load(m *newton, r *run.Run, start []float64) {
	if v.loop == nil {
		v.order, v.loop = m.hierarchy.Order(), multigrid.NewLoop(v, m.a)
	}
	m.x, m.q = v.arranged(&v.x, start), v.arranged(&v.q, r.E.Affine().Q())
	if bounds, ok := commonBounds(r.E.Pieces()); ok {
		v.interval = [2]float64{bounds.Lower, bounds.Upper}
		m.lower, m.upper = v.interval[:1], v.interval[1:]
		return
	}
	lower, upper := m.step, m.g
	if v.order == nil {
		lower, upper = allocated(&v.lower, len(start)), allocated(&v.upper, len(start))
	}
	convex.Bounds(r.E.Pieces(), lower, upper)
	m.lower, m.upper = v.arranged(&v.lower, lower), v.arranged(&v.upper, upper)
}

// arranged returns values if they are in the right order, and else puts them in a copy.
func (v *view) arranged(copied *[]float64, values []float64) []float64 {
	if v.order == nil || values == nil {
		return values
	}
	dst := allocated(copied, len(values))
	for i, j := range v.order {
		dst[i] = values[j]
	}
	return dst
}

func allocated(vector *[]float64, n int) []float64 {
	if *vector == nil {
		*vector = huge.Floats(n)
	}
	return *vector
}

// store puts a vector of newton into one of the caller.
func (v *view) store(dst, src []float64) {
	if v.dst, v.src = dst, src; v.order != nil {
		v.loop.Each((*view).scatter)
	} else if &dst[0] != &src[0] {
		copy(dst, src)
	}
}

func (v *view) scatter(lo, hi int) {
	for k, j := range v.order[lo:hi] {
		v.dst[j] = v.src[lo+k]
	}
}

// commonBounds returns the bounds of a set that has the same for all unknowns.
func commonBounds(pieces []convex.Piece) (bounds convex.Interval, ok bool) {
	if len(pieces) == 1 {
		bounds, ok = pieces[0].Local.(convex.Interval)
	}
	return bounds, ok
}
