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

	condensed
	krylov
	stop func() bool
}

// coneTerms are the two axes' entries: their couplings, and the stiff one's diagonal.
type coneTerms struct{ stiff, soft, compliance float64 }

// order returns the number of unknowns, with those of the axes.
func (s *newton) order() int { return s.dim() + 2*len(s.cones) }

// reset makes room for a solve.
func (s *newton) reset() {
	n, order := s.dim(), s.order()
	s.theta, s.axis, s.terms = resize(s.theta, n), resize(s.axis, n), resize(s.terms, len(s.cones))
	s.weight, s.proximal = resize(s.weight, order), resize(s.proximal, order)
	s.krylov.reset(order)
	s.resetCondensed()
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

var errBreakdown = errors.New("the factorization has broken down")

// factor factors the system. A pivot of the wrong sign shows that rounding has
// outweighed the proximal terms, or that F is not monotone, and makes them grow.
func (s *newton) factor() error {
	const growth, decay = 10, 3
	s.pivots.Replacement = 1e-8
	for s.regularization = max(s.regularization/decay, s.damping, leastRegularization); s.regularization <= mostRegularization; s.regularization *= growth {
		s.factorizations++
		if !s.assemble() {
			continue
		}
		replaced, err := s.factors.Factor(s.entries, s.pivots, s.stop)
		if err == nil && replaced == 0 || errors.Is(err, factor.ErrStopped) {
			return err
		}
	}
	return errBreakdown
}
