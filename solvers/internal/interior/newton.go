package interior

import (
	"errors"
	"math"
	"slices"

	"github.com/varineq/varineq/internal/factor"
)

const (
	// The proximal terms are from leastRegularization to mostRegularization times a
	// row's terms. The first is about the least that rounding leaves the pivots' signs at.
	leastRegularization, mostRegularization = 1e-10, 1e-3
	// leastDamping of a row's terms stays in the system, so that a singular one has a solution.
	leastDamping = 1e-16
)

// newton is the linear system M + Θ of a step, with its factors.
//
// A cone's Θ is a spectrum. Written out it would be dense, and its stiff part would
// swamp the others in rounding. So each of its two axes gets an unknown, after
// all others. The stiff one is the multiplier of a nearly exact constraint.
type newton struct {
	*problem
	// theta is +Inf for an unknown that is held fixed.
	theta []float64
	axis  []float64
	terms []coneTerms
	// weight is the reciprocal of each row's terms, by which residuals are judged.
	weight []float64
	// proximal is the diagonal that the factors have on top, over regularization.
	proximal       []float64
	regularization float64
	// damping is the part of the regularization that is meant to stay in the system.
	damping float64

	// factorizations counts those of this solve.
	factorizations int

	pattern pattern
	entries []float64
	pivots  factor.Pivots
	factors *factor.Factors
	krylov
	stop func() bool
}

// coneTerms are the two axes' entries: their couplings, and the stiff one's diagonal.
type coneTerms struct{ stiff, soft, compliance float64 }

// pattern is that of the matrix to be factored. If it is symmetric, it holds the
// lower triangle.
type pattern struct {
	start     []int64
	col       []int32
	symmetric bool
	changed   bool
}

// endRow notes that row i ends here.
func (p *pattern) endRow(i int) {
	p.changed = p.changed || p.start[i+1] != int64(len(p.col))
	p.start[i+1] = int64(len(p.col))
}

// add writes a column over that of the last pattern.
func (p *pattern) add(j int) {
	p.col = p.col[:len(p.col)+1]
	last := &p.col[len(p.col)-1]
	*last, p.changed = int32(j), p.changed || *last != int32(j)
}

// order returns the number of unknowns, with those of the axes.
func (s *newton) order() int { return s.dim() + 2*len(s.cones) }

// factoredColumns returns the columns of row i of M that the pattern holds.
func (s *newton) factoredColumns(i int) []int32 {
	col, _ := s.row(i)
	if s.symmetric {
		below, _ := slices.BinarySearch(col, int32(i))
		return col[:below]
	}
	return col
}

// layOut makes the pattern, and reports whether it is the last one again. A row
// has its entries of M, then its cone's axes, and then its diagonal.
func (s *newton) layOut() (same bool) {
	p, n := &s.pattern, s.dim()
	count := s.order()
	for i := range n {
		count += len(s.factoredColumns(i))
	}
	for _, c := range s.cones {
		count += (4 - 2*btoi(s.symmetric)) * (c.hi - c.lo)
	}
	if p.changed = len(p.start) != s.order()+1 || len(p.col) != count || p.symmetric != s.symmetric; p.changed {
		p.start, p.col, p.symmetric = resize(p.start, s.order()+1), resize(p.col, count), s.symmetric
	}
	p.col = p.col[:0]
	cone := 0
	for i := range n {
		for _, j := range s.factoredColumns(i) {
			p.add(int(j))
		}
		if cone < len(s.cones) && i == s.cones[cone].hi {
			cone++
		}
		if !s.symmetric && cone < len(s.cones) && i >= s.cones[cone].lo {
			p.add(n + 2*cone)
			p.add(n + 2*cone + 1)
		}
		p.add(i)
		p.endRow(i)
	}
	for i := n; i < s.order(); i++ {
		c := s.cones[(i-n)/2]
		for j := c.lo; j < c.hi; j++ {
			p.add(j)
		}
		p.add(i)
		p.endRow(i)
	}
	return !p.changed
}

// reset makes room for a solve.
func (s *newton) reset() {
	n, order := s.dim(), s.order()
	s.theta, s.axis, s.terms = resize(s.theta, n), resize(s.axis, n), resize(s.terms, len(s.cones))
	s.weight, s.proximal, s.entries = resize(s.weight, order), resize(s.proximal, order), resize(s.entries, len(s.pattern.col))
	s.krylov.reset(order)
	sign := resize(s.pivots.Sign, order)
	for i := range sign {
		sign[i] = 1
	}
	if s.symmetric {
		copy(sign, s.side)
		for k, c := range s.cones {
			sign[n+2*k], sign[n+2*k+1] = -s.side[c.lo], s.side[c.lo]
		}
	}
	s.pivots = factor.Pivots{Sign: sign}
	s.regularization, s.damping, s.factorizations = 0, 0, 0
}

// size returns the scale on which an unknown of this value moves.
func size(v float64) float64 { return math.Abs(v) + 1 }

// evaluate stores Mz + q in dst, and sets the rows' weights and proximal terms for
// a step from z. The latter are relative to a row's terms and to the size of its
// unknown, so they stand in the same ratio to M in any units and at any z.
func (s *newton) evaluate(dst, z, q []float64) {
	for i, own := range z {
		col, val := s.row(i)
		sum, terms := s.diag[i]*own, math.Abs(s.diag[i])*size(own)
		for k, j := range col {
			sum += val[k] * z[j]
			terms += math.Abs(val[k]) * size(z[j])
		}
		if terms == 0 {
			terms = 1
		}
		dst[i], s.weight[i], s.proximal[i] = sum+q[i], 1/(terms+math.Abs(q[i])), terms/size(own)
	}
	for _, c := range s.cones {
		weight := slices.Min(c.of(s.weight))
		fill(c.of(s.weight), weight)
		fill(c.of(s.proximal), 1/weight/size(z[c.lo]))
	}
}

// setCone sets Θ for cone k, whose axis is in place. It follows evaluate.
func (s *newton) setCone(k int, theta spectrum) {
	c, at := s.cones[k], s.dim()+2*k
	fill(c.of(s.theta), theta.tangent)
	s.terms[k] = coneTerms{compliance: 1}
	weight, slope := s.weight[c.lo], s.proximal[c.lo]
	s.weight[at], s.weight[at+1], s.proximal[at], s.proximal[at+1] = weight, weight*math.Sqrt(slope), 0, 0
	if theta.stiff > theta.tangent {
		// With this coupling the axis's row is in the units of the cone's rows.
		coupling := max(theta.tangent, slope)
		s.terms[k] = coneTerms{coupling, math.Sqrt(theta.tangent - theta.soft), coupling * coupling / (theta.stiff - theta.tangent)}
		s.proximal[at] = coupling
	}
}

// mul stores (M + Θ)x in dst, with a share of the proximal terms. The rows of fixed
// unknowns are zero.
func (s *newton) mul(dst, x []float64) {
	n, share := s.dim(), s.damping+leastDamping*s.regularization/leastRegularization
	for i, theta := range s.theta {
		if theta == inf {
			dst[i] = 0
		} else {
			dst[i] = s.rowProduct(i, x) + (theta+share*s.proximal[i])*x[i]
		}
	}
	for k, c := range s.cones {
		t, axis, extra := s.terms[k], c.of(s.axis), x[n+2*k:]
		stiff, soft := components(axis, c.of(x))
		addComponents(c.of(dst), axis, t.stiff*extra[0], t.soft*extra[1])
		dst[n+2*k], dst[n+2*k+1] = (t.compliance+share*s.proximal[n+2*k])*extra[0]-t.stiff*stiff, extra[1]+t.soft*soft
	}
}

// mulCone stores Θx for cone k in dst, where x solves the system.
func (s *newton) mulCone(dst []float64, k int, x []float64) {
	c, t, extra := s.cones[k], s.terms[k], x[s.dim()+2*k:]
	for i, v := range c.of(x) {
		dst[i] = s.theta[c.lo] * v
	}
	addComponents(dst, c.of(s.axis), t.stiff*extra[0], t.soft*extra[1])
}

// assemble fills in the entries, each row multiplied by its pivot's sign.
func (s *newton) assemble() {
	n, start := s.dim(), s.pattern.start
	for i, theta := range s.theta {
		entries, sign := s.entries[start[i]:start[i+1]], float64(s.pivots.Sign[i])
		last := len(entries) - 1
		if theta == inf {
			clear(entries)
			entries[last] = sign
			continue
		}
		col, val := s.row(i)
		for k, j := range col[:min(last, len(col))] {
			if entries[k] = sign * val[k]; s.theta[j] == inf {
				entries[k] = 0
			}
		}
		entries[last] = sign * (s.diag[i] + theta + s.regularization*s.proximal[i])
	}
	for k, c := range s.cones {
		t, at := s.terms[k], n+2*k
		stiff, soft := s.entries[start[at]:start[at+1]], s.entries[start[at+1]:start[at+2]]
		stiffSign, softSign := float64(s.pivots.Sign[at]), float64(s.pivots.Sign[at+1])
		for i, along := range c.of(s.axis) {
			across := -along
			if i == 0 {
				across = along
			}
			stiff[i], soft[i] = -stiffSign*t.stiff*along, softSign*t.soft*across
			if end := start[c.lo+i+1]; !s.symmetric {
				s.entries[end-3], s.entries[end-2] = t.stiff*along, t.soft*across
			}
		}
		stiff[c.hi-c.lo], soft[c.hi-c.lo] = stiffSign*(t.compliance+s.regularization*s.proximal[at]), softSign
	}
}

var errBreakdown = errors.New("the factorization has broken down")

// factor factors the system. A pivot of the wrong sign shows that rounding has
// outweighed the proximal terms, or that F is not monotone, and makes them grow.
func (s *newton) factor() error {
	const growth, decay = 10, 3
	s.pivots.Replacement = 1e-8
	for s.regularization = max(s.regularization/decay, s.damping, leastRegularization); s.regularization <= mostRegularization; s.regularization *= growth {
		s.factorizations++
		s.assemble()
		replaced, err := s.factors.Factor(s.entries, s.pivots, s.stop)
		if err == nil && replaced == 0 || errors.Is(err, factor.ErrStopped) {
			return err
		}
	}
	return errBreakdown
}

// precondition solves with the factors.
func (s *newton) precondition(dst, b []float64) {
	for i, sign := range s.pivots.Sign {
		dst[i] = float64(sign) * b[i]
	}
	s.factors.Solve(dst, dst)
}
