package accuracy

import (
	"math"
	"sort"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/simd"
)

// Objective describes a point of a quadratic program.
type Objective struct {
	// Value is ½xᵀMx + qᵀx, and Gap by how much it exceeds the dual objective.
	// Gap is NaN over a user's own set.
	Value, Gap float64
	// Terms is |xᵀMx| + |qᵀx| + |bᵀy|.
	Terms float64
}

// Objective measures z, whose first n entries are x and the others the multipliers
// y of constraints. It overwrites u and v.
func (j *Judge) Objective(z *engine.Vec, n int, u, v *engine.Vec) Objective {
	e := j.e
	e.MulVec(u, z)
	point, product, q := e.Data(z), e.Data(u), e.Affine().Q()
	// The coupling blocks are skew, and cancel.
	quadratic, linear, dual := e.Dot(u, z).Value(), 0.0, 0.0
	if corner := e.Affine().Survey().ZeroBefore; corner >= int64(n) && e.World() == nil {
		quadratic = 0 // and leave no rounding in a linear program
	}
	if q != nil {
		linear, dual = simd.Dot(q[:n], point[:n]), simd.Dot(q[n:], point[n:])
		simd.Combine(product, 1, product, 1, q)
	}
	linear = e.SumOf(linear)
	o := Objective{Value: quadratic/2 + linear, Gap: math.NaN(), Terms: math.Abs(quadratic) + math.Abs(linear) + math.Abs(dual)}
	if !e.HasOwnSet() {
		e.Scale(v, -1, u)
		o.Gap = quadratic + linear + dual + j.support(point, v, u)
	}
	return o
}

// support returns the largest ⟨w, x⟩ over the set, leaving out what no bound can
// absorb. A bound that is further from the point than zero is takes no part, so
// that an inactive one may be huge. It may overwrite spare.
func (j *Judge) support(point []float64, direction, spare *engine.Vec) (sum float64) {
	e, pieces, w := j.e, j.e.Pieces(), j.e.Data(direction)
	if pieces[0].Spans {
		// Such a set is bounded, and its point furthest along w is nearest to a huge w.
		e.Scale(spare, 1e120/max(e.MaxOf(simd.MaxAbs(w)), 1e-120), direction)
		e.Project(spare, spare)
		return e.Dot(spare, direction).Value()
	}
	convex.DoBlocks(pieces, func(b convex.Block) {
		if b.Kind != convex.BoxBlock {
			if b.Hi == b.Lo+1 { // it is not among the ties below
				p := &pieces[sort.Search(len(pieces), func(k int) bool { return pieces[k].Hi > b.Lo })]
				sum += p.Geometry().Support(w[b.Lo:b.Hi], b.Lo-p.Lo)
			}
			return
		}
		for i := b.Lo; i < b.Hi; i++ {
			bounds := b.Bounds(i)
			bound := bounds.Lower
			if w[i] > 0 {
				bound = bounds.Upper
			}
			if math.Abs(point[i]-bound) <= math.Abs(point[i]) {
				sum += w[i] * bound
			}
		}
	})
	for b := range e.Ties() {
		sum += b.Piece.Geometry().Support(w[b.Lo:b.Hi], b.Lo-b.Piece.Lo)
	}
	return e.SumOf(sum)
}

// GapShortfall returns the ratio of the gap to what it may be, at a point with
// the given assessment.
func (j *Judge) GapShortfall(o Objective, a Assessment) float64 {
	return ratio(math.Abs(o.Gap), j.tol*(rowSlack*o.Terms+floorShare*a.Energy))
}
