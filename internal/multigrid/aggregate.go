package multigrid

import "math"

const (
	// A coupling is strong for a node if it is at least this share of its strongest.
	strongShare = 0.2
	// A node whose couplings add up to less than this share of its diagonal is left
	// to the smoother, as a penalty row is.
	isolatedShare = 0.2
	// blockShare is strongShare for nodes of several unknowns.
	blockShare = 0.05
)

// couplings is the graph on which nodes are aggregated. Node i pulls on node j
// with −mode[i]·aᵢⱼ·mode[j], which does not depend on the units of either.
type couplings struct {
	a    *Matrix
	mode []float64
	// strong is the least pull that counts for each node, or +Inf if it is isolated.
	strong []float64
}

func newCouplings(a *Matrix, mode []float64, share float64) *couplings {
	g := &couplings{a, mode, zeros[float64](a.n)}
	a.each(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			var peak, total float64
			offsets, val := a.Row(i)
			for k, offset := range offsets {
				if pull := -mode[i] * val[k] * mode[i+int(offset)]; pull > 0 {
					if total += pull; pull > peak {
						peak = pull
					}
				}
			}
			if g.strong[i] = share * peak; !(total > isolatedShare*mode[i]*a.Diagonal(i)*mode[i]) {
				g.strong[i] = math.Inf(1)
			}
		}
	})
	return g
}

// couplingsFor returns the couplings along a single mode. With more, or with nodes
// of several unknowns, they are the norms of the blocks of a, scaled to a unit diagonal.
func couplingsFor(a *Matrix, modes Modes) *couplings {
	if modes.isScalar() {
		return newCouplings(a, modes.Values, strongShare)
	}
	norms, count := nodeNorms{a, modes.Block, inverseRoots(a)}, a.n/modes.Block
	// There is no error, since the diagonal is positive.
	nodes, _ := copyRows(norms.doRows, newPartition(count, a.entries/a.n), a.bandwidth/modes.Block+1, a.team)
	return newCouplings(nodes, filled(count, 1.0), blockShare)
}

// nodeNorms is a matrix with a row for each node.
type nodeNorms struct {
	a     *Matrix
	block int
	scale []float64
}

func (s nodeNorms) doRows(lo, hi int, fn func(i int, col []int32, val []float64)) {
	var val []float64
	squares := newAccumulator(min(2*s.a.bandwidth/s.block+3, s.a.n/s.block))
	for node := lo; node < hi; node++ {
		squares.add(int32(node), 0)
		for i := node * s.block; i < (node+1)*s.block; i++ {
			offsets, values := s.a.Row(i)
			for k, offset := range offsets {
				j := int32(i) + offset
				v := s.scale[i] * values[k] * s.scale[j]
				squares.add(j/int32(s.block), v*v)
			}
		}
		col := squares.drain()
		val = val[:0]
		for _, j := range col {
			val = append(val, -math.Sqrt(squares.take(j)))
		}
		val[0] = max(-val[0], 1)
		fn(node, col, val)
	}
}

// unassigned is the aggregate of a node that has none.
const unassigned = -1

// aggregate returns the aggregate of each node, and how many there are. As in
// Vaněk, Mandel and Brezina (1996), a node whose neighbours are all free founds an
// aggregate with them, and the rest join the one that pulls on them most.
func (g *couplings) aggregate() (of []int32, count int) {
	of = filled[int32](g.a.n, unassigned)
	for i := range of {
		if i%pollRows == 0 {
			g.a.team.poll()
		}
		if of[i] == unassigned && g.found(of, i, int32(count)) {
			count++
		}
	}
	joined := zeros[int32](len(of))
	g.a.each(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if joined[i] = of[i]; of[i] == unassigned {
				joined[i] = g.strongest(of, i)
			}
		}
	})
	// Numbered as they are met, the aggregates keep the matrix banded.
	number, next := of[:count], int32(0)
	clear(number)
	for i, old := range joined {
		switch {
		case old == unassigned && !math.IsInf(g.strong[i], 1):
			joined[i] = next
			next++
		case old != unassigned:
			if number[old] == 0 {
				next++
				number[old] = next
			}
			joined[i] = number[old] - 1
		}
	}
	return joined, int(next)
}

// found makes an aggregate of node i and the neighbours to which its coupling is
// strong at both ends, if there are any and all are free.
func (g *couplings) found(of []int32, i int, aggregate int32) bool {
	offsets, val := g.a.Row(i)
	mutual := func(k int) bool {
		j := i + int(offsets[k])
		pull := -g.mode[i] * val[k] * g.mode[j]
		return pull >= g.strong[i] && pull >= g.strong[j]
	}
	for k, offset := range offsets {
		if of[i+int(offset)] != unassigned && mutual(k) {
			return false
		}
	}
	for k, offset := range offsets {
		if mutual(k) {
			of[i], of[i+int(offset)] = aggregate, aggregate
		}
	}
	return of[i] == aggregate
}

// strongest returns the aggregate of the neighbour that pulls on node i most, if
// one pulls strongly.
func (g *couplings) strongest(of []int32, i int) int32 {
	best, most := int32(unassigned), g.strong[i]
	offsets, val := g.a.Row(i)
	for k, offset := range offsets {
		j := i + int(offset)
		if pull := -g.mode[i] * val[k] * g.mode[j]; pull >= most && of[j] != unassigned {
			// The margin keeps rounding, and so the units, from deciding ties.
			best, most = of[j], pull*(1+1e-6)
		}
	}
	return best
}

func filled[T int32 | float64](n int, value T) []T {
	s := zeros[T](n)
	for i := range s {
		s[i] = value
	}
	return s
}

// inverseRoots returns the scaling that gives a a unit diagonal, and 0 for empty rows.
func inverseRoots(a *Matrix) []float64 {
	scale := zeros[float64](a.n)
	a.each(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if d := a.Diagonal(i); d > 0 {
				scale[i] = 1 / math.Sqrt(d)
			}
		}
	})
	return scale
}
