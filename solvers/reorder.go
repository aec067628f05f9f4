package solvers

import (
	"slices"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/locality"
)

// A conversion of the matrix repays itself after about repaidAfter products, of
// which a set-up that estimates the norm takes setUpProducts.
const repaidAfter, setUpProducts = 100, 50

// reordering is the boundary between the caller's order of the unknowns and the
// engine's. The problem has none if those are the same.
type reordering struct {
	order locality.Order
	// set is the caller's, in that order. Updates edit it, and then the engine's follows.
	set []convex.Piece
	// point and q are in the engine's order, and certificate in the caller's.
	point, q, certificate []float64

	// x is the caller's during a solve. It holds the point with the residual shown.
	x     []float64
	shown measurement
}

// arrange chooses the order and the format of a shuffled matrix.
func (p *problem) arrange(s *Settings) error {
	m, isShuffled := p.corner().(*linear.Shuffled)
	if !isShuffled {
		return nil
	}
	least := repaidAfter
	if s.Method == Auto {
		least -= setUpProducts
	}
	if s.MaxIter < least {
		return p.affine.Replace(m.AsGiven())
	}
	// The sides of a saddle problem and a triangle are known by their places.
	block, survey := convex.MovableBlock(p.pieces), p.affine.Survey()
	if block == 0 || s.Constraints != nil || survey.ZeroDiagonal || survey.IsTriangular() {
		return p.affine.Replace(m.Pack())
	}
	reordered := m.Reorder(commonMultiple(commonMultiple(m.NodeSize(), block), max(s.modes.Block, 1)))
	r := &reordering{order: reordered.Order, set: slices.Clone(p.pieces), point: huge.Floats(p.n), q: huge.Floats(p.n), certificate: huge.Floats(p.n)}
	p.reordering, p.pieces[0] = r, convex.Piece{}
	p.followSet()
	if count, given := s.modes.Count, s.modes.Values; count > 0 {
		s.modes.Values = make([]float64, len(given))
		for place, i := range r.order {
			copy(s.modes.Values[place*count:], given[int(i)*count:][:count])
		}
	}
	return p.affine.Replace(reordered)
}

func commonMultiple(a, b int) int {
	multiple := a
	for multiple%b != 0 {
		multiple += a
	}
	return multiple
}

// givenSet returns the caller's set, in the caller's order.
func (p *problem) givenSet() []convex.Piece {
	if p.reordering != nil {
		return p.reordering.set
	}
	return p.pieces[:p.ownPieces]
}

// followSet brings the engine's set up to date with the caller's.
func (p *problem) followSet() {
	if r := p.reordering; r != nil {
		convex.Permute(&p.pieces[0], &r.set[0], r.order)
	}
}

// enter gives f its q in the engine's order, and returns x in that.
func (r *reordering) enter(f *linear.Affine, x []float64) ([]float64, error) {
	r.order.Gather(r.point, x)
	if f.Q() == nil {
		return r.point, nil
	}
	r.order.Gather(r.q, f.Q())
	return r.point, f.SetQ(r.q)
}

// lend lets a solve show its progress in x, until x is nil. r may be nil.
func (r *reordering) lend(x []float64) {
	if r != nil {
		r.x, r.shown = x, measurement{}
	}
}

// show returns the best point, which m belongs to, in the caller's order. r may be nil.
func (r *reordering) show(best []float64, m *measurement) []float64 {
	if r == nil {
		return best
	}
	if *m != r.shown {
		r.order.Scatter(r.x, best)
		r.shown = *m
	}
	return r.x[:len(best):len(best)]
}

// leave stores the engine's point in x, and restates a result. r may be nil.
func (r *reordering) leave(x []float64, result *Result) {
	if r == nil {
		return
	}
	r.order.Scatter(x, r.point)
	if result.Certificate != nil {
		r.order.Scatter(r.certificate, result.Certificate)
		result.Certificate = r.certificate
	}
}

// givenRow returns the caller's number of a row, and passes −1 on. r may be nil.
func (r *reordering) givenRow(row int) int {
	if r == nil || row < 0 {
		return row
	}
	return int(r.order[row])
}
