package interior

import (
	"github.com/varineq/varineq/internal/factor"
	"github.com/varineq/varineq/simd"
)

// condensed is the matrix that is factored: that of a step, with the proximal terms,
// and with each row multiplied by its pivot's sign.
//
// Where most unknowns have very short rows, as the arcs of a network do, those are
// eliminated here. An ordering would take them first too, but each would then be a
// supernode of its own, at several times the cost.
type condensed struct {
	pattern pattern
	entries []float64
	pivots  factor.Pivots
	factors *factor.Factors

	// place is the row of each unknown, or eliminated. The axes follow the kept ones.
	place []int32
	kept  int
	// reciprocal is that of each eliminated unknown's pivot, and zero for the others.
	reciprocal    []float64
	reduced, work []float64
}

const eliminated = -1

// pattern is a matrix's. If that is symmetric, it holds the lower triangle.
type pattern struct {
	start              []int64
	col                []int32
	symmetric, changed bool
}

// add writes a column over that of the last pattern.
func (p *pattern) add(j int32) {
	if k := len(p.col); k < cap(p.col) && p.col[:k+1][k] == j {
		p.col = p.col[:k+1]
	} else {
		p.col, p.changed = append(p.col, j), true
	}
}

// endRow adds the diagonal of row i, and ends it.
func (p *pattern) endRow(i int32) {
	p.add(i)
	p.changed = p.changed || p.start[i+1] != int64(len(p.col))
	p.start[i+1] = int64(len(p.col))
}

// choosePlaces picks the unknowns to eliminate, of which no two have an entry in
// common, and returns a bound on the entries that are left.
func (s *newton) choosePlaces() (entries int) {
	const shortRow, needed = 3, 1
	n, count := s.dim(), 0
	s.place = resize(s.place, n)
	for _, c := range s.cones {
		fill(s.place[c.lo:c.hi], needed)
	}
	for i := range n {
		col, _ := s.row(i)
		free := len(col) <= shortRow && s.place[i] != needed
		for k := 0; free && k < len(col); k++ {
			free = s.place[col[k]] != eliminated
		}
		if free {
			s.place[i], count = eliminated, count+1
			for _, j := range col {
				s.place[j] = needed
			}
		}
	}
	s.kept = 0
	for i, place := range s.place {
		if place != eliminated || 3*count < 2*n {
			s.place[i], s.kept = int32(s.kept), s.kept+1
		}
	}
	return len(s.col)/(1+btoi(s.symmetric)) + s.kept
}

// holds reports whether the pattern has a place for the entry (i, j) off the diagonal.
func (s *newton) holds(i int, j int32) bool { return int(j) < i || int(j) > i && !s.symmetric }

// layOut makes the pattern, and reports whether it is the last one again. A row has
// its entries of M, then its cone's axes, and then its diagonal. Those that an
// elimination adds may be repeated.
func (s *newton) layOut() (same bool) {
	p, room := &s.pattern, s.choosePlaces()
	for _, c := range s.cones {
		room += (4-2*btoi(s.symmetric))*(c.hi-c.lo) + 2
	}
	rows := s.kept + 2*len(s.cones)
	if p.changed = len(p.start) != rows+1 || p.symmetric != s.symmetric; p.changed {
		p.start, p.col, p.symmetric = resize(p.start, rows+1), resize(p.col, room), s.symmetric
	}
	p.col = p.col[:0]
	cone := 0
	for i, place := range s.place {
		if cone < len(s.cones) && i == s.cones[cone].hi {
			cone++
		}
		if place == eliminated {
			continue
		}
		s.layOutRow(i)
		if !s.symmetric && cone < len(s.cones) && i >= s.cones[cone].lo {
			p.add(int32(s.kept + 2*cone))
			p.add(int32(s.kept + 2*cone + 1))
		}
		p.endRow(place)
	}
	for i := s.kept; i < rows; i++ {
		c := s.cones[(i-s.kept)/2]
		for _, j := range s.place[c.lo:c.hi] {
			p.add(j)
		}
		p.endRow(int32(i))
	}
	return !p.changed
}

func (s *newton) layOutRow(i int) {
	col, _ := s.row(i)
	for k, j := range col {
		reached := col[k : k+1]
		if s.place[j] == eliminated {
			reached, _ = s.row(int(j))
		}
		for _, l := range reached {
			if s.holds(i, l) {
				s.pattern.add(s.place[l])
			}
		}
	}
}

func (s *newton) resetCondensed() {
	rows, all := len(s.pattern.start)-1, 0
	if s.kept < s.dim() {
		all = s.dim()
	}
	s.entries, s.reduced = resize(s.entries, len(s.pattern.col)), resize(s.reduced, rows)
	s.reciprocal, s.work = resize(s.reciprocal, all), resize(s.work, all)
	sign := resize(s.pivots.Sign, rows)
	if fill(sign, 1); s.symmetric {
		for i, place := range s.place {
			if place != eliminated {
				sign[place] = s.side[i]
			}
		}
		for k, c := range s.cones {
			sign[s.kept+2*k], sign[s.kept+2*k+1] = -s.side[c.lo], s.side[c.lo]
		}
	}
	s.pivots = factor.Pivots{Sign: sign}
}

func (s *newton) diagonal(i int) float64 {
	return s.diag[i] + s.theta[i] + s.regularization*s.proximal[i]
}

// assemble fills in the entries. It reports false if an eliminated pivot is not positive.
func (s *newton) assemble() bool {
	for i := range s.reciprocal {
		if s.place[i] != eliminated {
			continue
		}
		pivot := s.diagonal(i)
		if s.reciprocal[i] = 1 / pivot; !(pivot > 0) {
			return false
		}
	}
	start := s.pattern.start
	for i, place := range s.place {
		if place == eliminated {
			continue
		}
		entries, sign := s.entries[start[place]:start[place+1]], float64(s.pivots.Sign[place])
		if s.theta[i] == inf {
			clear(entries)
			entries[len(entries)-1] = sign
		} else {
			s.assembleRow(entries, i, sign)
		}
	}
	for k := range s.cones {
		s.assembleCone(k)
	}
	return true
}

func (s *newton) assembleRow(entries []float64, i int, sign float64) {
	at, diagonal := 0, s.diagonal(i)
	put := func(j int32, v float64) {
		if s.theta[j] == inf {
			v = 0
		}
		entries[at] = sign * v
		at++
	}
	col, val := s.row(i)
	for k, j := range col {
		if s.place[j] != eliminated {
			if s.holds(i, j) {
				put(j, val[k])
			}
			continue
		}
		multiple := -val[k] * s.reciprocal[j]
		reached, values := s.row(int(j))
		for m, l := range reached {
			if int(l) == i {
				diagonal += multiple * values[m]
			} else if s.holds(i, l) {
				put(l, multiple*values[m])
			}
		}
	}
	entries[len(entries)-1] = sign * diagonal
}

func (s *newton) assembleCone(k int) {
	c, t, at, start := s.cones[k], s.terms[k], s.kept+2*k, s.pattern.start
	stiff, soft := s.entries[start[at]:start[at+1]], s.entries[start[at+1]:start[at+2]]
	stiffSign, softSign := float64(s.pivots.Sign[at]), float64(s.pivots.Sign[at+1])
	for i, along := range c.of(s.axis) {
		across := -along
		if i == 0 {
			across = along
		}
		stiff[i], soft[i] = -stiffSign*t.stiff*along, softSign*t.soft*across
		if end := start[s.place[c.lo+i]+1]; !s.symmetric {
			s.entries[end-3], s.entries[end-2] = t.stiff*along, t.soft*across
		}
	}
	stiff[c.hi-c.lo], soft[c.hi-c.lo] = stiffSign*(t.compliance+s.regularization*s.proximal[s.dim()+2*k]), softSign
}

// precondition solves with the factors. dst must not be b.
func (s *newton) precondition(dst, b []float64) {
	if s.kept == s.dim() {
		s.solveCondensed(dst, b)
		return
	}
	n := s.dim()
	simd.Mul(s.work, s.reciprocal, b[:n])
	for i, place := range s.place {
		if place == eliminated {
			continue
		}
		if s.reduced[place] = 0; s.theta[i] < inf {
			s.reduced[place] = b[i] - s.rowProduct(i, s.work)
		}
	}
	copy(s.reduced[s.kept:], b[n:])
	s.solveCondensed(s.reduced, s.reduced)
	copy(dst[n:], s.reduced[s.kept:])
	for i, place := range s.place {
		if dst[i] = 0; place != eliminated {
			dst[i] = s.reduced[place]
		}
	}
	for i, place := range s.place {
		if place == eliminated {
			dst[i] = s.work[i] - s.reciprocal[i]*s.rowProduct(i, dst)
		}
	}
}

func (s *newton) solveCondensed(dst, b []float64) {
	for i, sign := range s.pivots.Sign {
		dst[i] = float64(sign) * b[i]
	}
	s.factors.Solve(dst, dst)
}
