package interior

import "math"

// sides splits the unknowns into those that minimize and those that maximize,
// in whatever order they come, and into parts that have no entry between them.
type sides struct {
	// side is +1 or −1. A cone lies on one side.
	side []int8
	// symmetric says that M is, once each row is multiplied by its side.
	symmetric bool
	// separable says that no entry joins two unknowns of one side, as in a linear
	// program or a game.
	separable bool
	// part is the first unknown of each one's part.
	part []int32

	next []int64 // the first entry of each row that has not met its mirror image
}

// find works out the sides of m. If its entries allow none, the unknowns from
// split on are taken to maximize.
func (s *sides) find(m *matrix, cones []span, split int) {
	n := m.dim()
	s.side, s.part, s.next = resize(s.side, n), resize(s.part, n), resize(s.next, n)
	for i := range n {
		s.side[i], s.part[i], s.next[i] = 1, int32(i), m.start[i]
	}
	s.symmetric = true
	for i := range n {
		for k := s.next[i]; k < m.start[i+1]; k++ {
			if !m.isNoise(i, k) {
				s.join(i, int(m.col[k]), s.mirror(m, i, k))
			}
		}
	}
	for _, c := range cones {
		for i := c.lo + 1; i < c.hi; i++ {
			s.join(c.lo, i, 1)
		}
	}
	for i := range n {
		s.root(i)
	}
	for i := 0; i < n && !s.symmetric; i++ {
		if s.side[i] = 1; i >= split {
			s.side[i] = -1
		}
	}
	for _, c := range cones {
		fill(s.side[c.lo:c.hi], s.side[c.lo])
	}
	s.separable = s.symmetric && len(cones) == 0
	for i := 0; i < n && s.separable; i++ {
		col, _ := m.row(i)
		s.separable = m.diag[i] == 0
		for _, j := range col {
			s.separable = s.separable && s.side[j] != s.side[i]
		}
	}
}

// rounding is the relative error that an entry of a computed matrix may have.
const rounding = 1e-13

// isNoise reports whether entry k, of row i, may be what is left of a cancellation.
// Its mirror image may then have any sign, or be missing.
func (m *matrix) isNoise(i int, k int64) bool {
	v := m.val[k] / rounding
	return v/m.diag[i]*v < m.diag[m.col[k]] && m.diag[i] > 0
}

// mirror returns the sign that turns entry k, of row i, into its mirror image.
// The two may differ by rounding, which the Krylov method makes up for.
func (s *sides) mirror(m *matrix, i int, k int64) int8 {
	j := int(m.col[k])
	at := s.next[j]
	for ; j > i && at < m.start[j+1] && int(m.col[at]) <= i && m.isNoise(j, at); at++ {
		s.next[j]++
	}
	if j < i || at == m.start[j+1] || int(m.col[at]) != i {
		s.symmetric = false
		return 1
	}
	s.next[j]++
	v, image := m.val[k], m.val[at]
	switch {
	case v == image:
		return 1
	case math.Abs(v+image) <= rounding*math.Abs(v):
		return -1
	case !(math.Abs(v-image) <= rounding*max(math.Abs(v), math.Sqrt(m.diag[i])*math.Sqrt(m.diag[j]))):
		s.symmetric = false
	}
	return 1
}

// join puts i and j in one part, with sides whose product is relation. Until find
// ends, part is a forest, and side is relative to an unknown's parent in it.
func (s *sides) join(i, j int, relation int8) {
	a, b := s.root(i), s.root(j)
	relation *= s.side[i] * s.side[j]
	if a != b {
		s.part[max(a, b)], s.side[max(a, b)] = min(a, b), relation
	} else if relation < 0 {
		s.symmetric = false
	}
}

// root returns the root above i, and hangs all on the way directly from it.
func (s *sides) root(i int) int32 {
	root, side := int32(i), int8(1)
	for ; s.part[root] != root; root = s.part[root] {
		side *= s.side[root]
	}
	for at := int32(i); at != root; {
		parent, own := s.part[at], s.side[at]
		s.part[at], s.side[at] = root, side
		at, side = parent, side*own
	}
	return root
}
