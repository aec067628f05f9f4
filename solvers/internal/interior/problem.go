package interior

import (
	"math"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/linear"
)

// data is what a problem has besides its matrix and its cones.
type data struct{ q, lower, upper []float64 }

func (d *data) resize(n int) {
	d.q, d.lower, d.upper = resize(d.q, n), resize(d.lower, n), resize(d.upper, n)
}

func (d *data) clamp(i int, v float64) float64 {
	if v < d.lower[i] {
		return d.lower[i]
	}
	if v > d.upper[i] {
		return d.upper[i]
	}
	return v
}

// problem is the lifted problem, in units in which the entries of M, and the
// typical ones of q and of the solution, are near 1.
type problem struct {
	matrix
	sides
	data
	cones []span
	// unit turns a scaled unknown into the lifted one.
	unit []float64

	lifting          lifting
	builder          builder
	balancer         balancer
	lifted, balanced bool
	applied          []float64 // the matrix is scaled by this
	samples          [][2]sample
	slot             []int32 // of each part in samples
}

// lift takes in the set of a problem with the matrix m.
func (p *problem) lift(pieces []convex.Piece, m linear.Matrix) {
	n, _ := m.Dims()
	_, weights := gramFactor(m)
	p.lifting.describe(pieces, n, len(weights))
	p.lifted = true
}

// copyMatrix takes in the matrix of f, for the set that was last lifted. It reports
// false if stop has cut it short.
func (p *problem) copyMatrix(f *linear.Affine, stop func() bool) bool {
	p.builder.matrix, p.balanced = &p.matrix, false
	if !p.builder.build(f.Matrix(), &p.lifting, stop) {
		return false
	}
	p.cones, p.applied = p.lifting.cones, resize(p.applied, p.dim())
	fill(p.applied, 1)
	if len(p.lifting.frictions) > 0 {
		for _, f := range p.lifting.frictions {
			p.applied[f.head] = 1 / f.mu
		}
		p.scaleBy(p.applied)
		fill(p.applied, 1)
	}
	p.find(&p.matrix, p.cones, min(int(f.Survey().ZeroFrom), p.lifting.given))
	return !stop()
}

// load takes in q and the bounds, and chooses the units for them. It reports false
// if stop has cut it short.
func (p *problem) load(q []float64, stop func() bool) bool {
	l, n := &p.lifting, p.dim()
	if !p.balanced {
		p.balancer.balance(&p.matrix, p.cones, stop)
		if p.balanced = !stop(); !p.balanced {
			return false
		}
	}
	p.resize(n)
	p.unit = resize(p.unit, n)
	copy(p.q, q)
	copy(p.q[l.given:], l.offset)
	for _, f := range l.frictions {
		p.q[f.head] /= f.mu
	}
	p.survey()
	// Each side's size may be chosen freely, and leaves the entries between the
	// sides as they are. unit first holds the change of the matrix's scaling.
	changed := false
	for i, d := range p.balancer.d {
		own, other := p.sizes(i)
		scale := d * math.Sqrt(own/other)
		p.unit[i], p.applied[i] = scale/p.applied[i], scale
		changed = changed || p.unit[i] != 1
	}
	if changed {
		p.scaleBy(p.unit)
	}
	for i, d := range p.balancer.d {
		own, other := p.sizes(i)
		p.unit[i] = d * own
		p.q[i], p.lower[i], p.upper[i] = p.q[i]*d/other, l.lower[i]/p.unit[i], l.upper[i]/p.unit[i]
	}
	for _, f := range l.frictions {
		p.unit[f.head] /= f.mu
	}
	return true
}

// project moves z into the set.
func (p *problem) project(d *data, z []float64) {
	for i, v := range z {
		z[i] = d.clamp(i, v)
	}
	for _, c := range p.cones {
		projectCone(c.of(z))
	}
}
