package interior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/internal/convex"
)

var inf = math.Inf(1)

// span is the range of unknowns from lo up to hi.
type span struct{ lo, hi int }

func (s span) of(v []float64) []float64 { return v[s.lo:s.hi] }

// block is a part of the set that is stated through further unknowns, from first on.
type block struct {
	span
	kind   convex.Kind
	first  int
	normal []float64 // of a plane
}

// friction is a cone whose head is multiplied by mu, which makes it the standard one.
type friction struct {
	head int
	mu   float64
}

// lifting restates a set with intervals and standard cones alone. The given
// unknowns come first, and the added ones follow, with these parts of F:
//
//	plane, simplex   λ free or ≥ 0        offset − ⟨normal, x⟩
//	ball             (y₀, y) in a cone    (radius, x)
//	l1 ball          y⁺, y⁻ ≥ 0           t − x and t + x
//	                 t free               λ − y⁺ − y⁻
//	                 λ ≥ 0                radius − Σt
//
// Each term has its skew counterpart, so the lifted F is monotone too.
type lifting struct {
	given        int
	lower, upper []float64 // infinite in a cone
	offset       []float64 // q of the added unknowns
	cones        []span
	frictions    []friction
	blocks       []block
	// products counts the unknowns of a Gram term, which come last.
	products int
	// hasFriction says that some cone has a coefficient, be it zero.
	hasFriction bool
}

// describe lifts a built-in set in n dimensions, and adds the unknowns of a Gram term.
func (l *lifting) describe(pieces []convex.Piece, n, products int) {
	l.given, l.lower, l.upper = n, resize(l.lower, n), resize(l.upper, n)
	l.offset, l.cones, l.frictions, l.blocks = l.offset[:0], l.cones[:0], l.frictions[:0], l.blocks[:0]
	convex.DoBlocks(pieces, l.lift)
	slices.SortFunc(l.cones, func(a, b span) int { return a.lo - b.lo })
	l.products = products
	l.add(products, -inf, 0)
}

// add appends count unknowns without an upper bound.
func (l *lifting) add(count int, lower, offset float64) {
	l.lower, l.upper, l.offset = slices.Grow(l.lower, count), slices.Grow(l.upper, count), slices.Grow(l.offset, count)
	for range count {
		l.lower, l.upper, l.offset = append(l.lower, lower), append(l.upper, inf), append(l.offset, offset)
	}
}

func (l *lifting) bound(s span, lower, upper float64) {
	fill(s.of(l.lower), lower)
	fill(s.of(l.upper), upper)
}

func (l *lifting) lift(b convex.Block) {
	own, size, first := span{b.Lo, b.Hi}, b.Hi-b.Lo, len(l.lower)
	l.bound(own, -inf, inf)
	switch b.Kind {
	case convex.BoxBlock:
		for i := b.Lo; i < b.Hi; i++ {
			bounds := b.Bounds(i)
			l.lower[i], l.upper[i] = bounds.Lower, bounds.Upper
		}
	case convex.ConeBlock:
		if l.hasFriction = true; b.Mu == 0 || size == 1 {
			l.bound(own, 0, 0)
			l.upper[b.Lo] = inf
		} else {
			l.cones, l.frictions = append(l.cones, own), append(l.frictions, friction{b.Lo, b.Mu})
		}
	case convex.SimplexBlock:
		l.bound(own, 0, inf)
		l.add(1, -inf, b.Radius)
	case convex.PlaneBlock:
		l.add(1, -inf, b.Offset)
	case convex.HalfSpaceBlock:
		l.add(1, 0, b.Offset)
	case convex.BallBlock:
		l.add(1, -inf, b.Radius)
		l.add(size, -inf, 0)
		l.cones = append(l.cones, span{first, len(l.lower)})
	case convex.L1BallBlock:
		l.add(2*size, 0, 0)
		l.add(size, -inf, 0)
		l.add(1, 0, b.Radius)
	default:
	}
	if first < len(l.lower) {
		l.blocks = append(l.blocks, block{own, b.Kind, first, b.Normal})
	}
}

// couple adds the blocks' terms to the matrix.
func (l *lifting) couple(m *builder) {
	for _, b := range l.blocks {
		size := b.hi - b.lo
		for k := range size {
			switch i := b.lo + k; b.kind {
			case convex.PlaneBlock, convex.HalfSpaceBlock:
				m.couple(i, b.first, b.normal[k])
			case convex.SimplexBlock:
				m.couple(i, b.first, 1)
			case convex.BallBlock:
				m.couple(i, b.first+1+k, -1)
			case convex.L1BallBlock:
				plus, minus, t := b.first+k, b.first+size+k, b.first+2*size+k
				m.couple(i, plus, 1)
				m.couple(i, minus, -1)
				m.couple(plus, t, 1)
				m.couple(minus, t, 1)
				m.couple(t, b.first+3*size, 1)
			}
		}
	}
}

// complete fills in the added unknowns of z from the given ones, and from a
// vector that is normal to the set near them and about cancels F.
func (l *lifting) complete(z, normal []float64) {
	for _, b := range l.blocks {
		n, added := b.of(normal), z[b.first:]
		switch b.kind {
		case convex.PlaneBlock, convex.HalfSpaceBlock:
			added[0] = floats.Dot(b.normal, n)
		case convex.SimplexBlock:
			added[0] = slices.Max(n)
		case convex.BallBlock:
			added[0] = floats.Norm(n, 2)
			floats.ScaleTo(added[1:][:len(n)], -1, n)
		case convex.L1BallBlock:
			peak := floats.Norm(n, inf)
			for k, v := range n {
				added[k], added[len(n)+k], added[2*len(n)+k] = (peak+v)/2, (peak-v)/2, math.Abs(z[b.lo+k])
			}
			added[3*len(n)] = peak
		}
	}
}

// resize returns a slice of n zeros, in the room of s if that is enough.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	clear(s[:n])
	return s[:n]
}
