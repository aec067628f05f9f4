package multilevel

import (
	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/host/huge"
)

// entries is a vector that takes no memory if it is constant.
type entries []float64

func (e entries) isConstant() bool { return len(e) == 1 }

func (e entries) at(i int) float64 { return e[min(i, len(e)-1)] }

// bounds are those of a box.
type bounds struct {
	lower, upper entries
	// Their memory is that of the interval, or of vectors made when first needed.
	interval [2]float64
	vectors  []float64
}

func (b *bounds) load(pieces []convex.Piece, n int) {
	if common, ok := commonBounds(pieces); ok {
		b.interval = [2]float64{common.Lower, common.Upper}
		b.lower, b.upper = b.interval[:1], b.interval[1:]
		return
	}
	if b.vectors == nil {
		b.vectors = huge.Floats(2 * n)
	}
	b.lower, b.upper = b.vectors[:n], b.vectors[n:]
	convex.Bounds(pieces, b.lower, b.upper)
}

// commonBounds returns the bounds of a set that has the same for all unknowns.
func commonBounds(pieces []convex.Piece) (common convex.Interval, ok bool) {
	if len(pieces) == 1 {
		common, ok = pieces[0].Local.(convex.Interval)
	}
	return common, ok
}

func isBox(pieces []convex.Piece) bool {
	all := true
	convex.DoBlocks(pieces, func(b convex.Block) { all = all && b.Kind == convex.BoxBlock })
	return all
}
