package interior

import "github.com/varineq/varineq/simd"

// direction is a Newton step of a path.
type direction struct {
	z, w  []float64
	pairs []pairStep
	// lengths say how far each side may go along it. They differ only in a linear
	// program or a game.
	lengths [2]float64
}

type pairStep struct{ slack, multiplier float64 }

func (d *direction) resize(order, coned, room, pairs int) {
	d.z, d.w, d.pairs = resize(d.z, order), resize(d.w, coned), resize(d.pairs, room)[:pairs]
}

func (d *direction) shortest() float64 { return min(d.lengths[0], d.lengths[1]) }

// find stores in d the Newton step that heads for the aims, and takes away the
// share pull of the residuals. Were they to vanish before mu, the unknowns that a
// solution leaves free would grow without bound.
func (p *path) find(d *direction, pull, tol float64) {
	rhs := p.rhs[:p.dim()]
	simd.Scale(rhs, -pull, p.imbalance)
	// A multiplier's step is first what it would be if z stood still.
	for k := range d.pairs {
		b := &p.pairs[k]
		drift := pull * b.drift(p.z)
		change := (b.aim-b.multiplier*drift)/b.slack - b.multiplier
		d.pairs[k] = pairStep{drift, change}
		rhs[b.index] += float64(b.sign) * change
	}
	for k, c := range p.cones {
		dw := c.of(d.w)
		copy(dw, c.of(p.aim))
		jordanDivide(dw, c.of(p.scaled))
		p.scalings[k].apply(dw, c.of(p.axis), dw)
		addScaled(dw, -1, c.of(p.w))
		addScaled(c.of(rhs), 1, dw)
	}
	p.solve(d.z, p.rhs, tol)
	p.complete(d)
}

// complete works out the rest of d from its z, and how far it may be followed.
func (p *path) complete(d *direction) {
	// toBoundary is the share of the way there that a step goes.
	const toBoundary = 0.99
	fraction := toBoundary
	rate := [2]float64{fraction, fraction}
	for k := range d.pairs {
		b, m := &p.pairs[k], &d.pairs[k]
		move := float64(b.sign) * d.z[b.index]
		m.slack, m.multiplier = m.slack+move, m.multiplier-b.multiplier/b.slack*move
		if -m.slack > rate[b.side]*b.slack {
			rate[b.side] = -m.slack / b.slack
		}
		if -m.multiplier > rate[1-b.side]*b.multiplier {
			rate[1-b.side] = -m.multiplier / b.multiplier
		}
	}
	for k, c := range p.cones {
		p.mulCone(c.of(p.rhs), k, d.z)
		addScaled(c.of(d.w), -1, c.of(p.rhs))
		rate[0] = max(rate[0], coneRate(c.of(p.z), c.of(d.z)), coneRate(c.of(p.w), c.of(d.w)))
	}
	if !p.separable {
		fill(rate[:], max(rate[0], rate[1]))
	}
	d.lengths = [2]float64{fraction / rate[0], fraction / rate[1]}
}

// predict returns what mu would be after the predictor d, and guesses the active
// bounds by Tapia's indicator: of a slack and its multiplier, the one that
// vanishes falls faster.
func (p *path) predict(d *direction) float64 {
	var sum float64
	for k, m := range d.pairs {
		b := &p.pairs[k]
		b.active = m.slack*b.multiplier < m.multiplier*b.slack
		sum += b.productAfter(m, &d.lengths)
	}
	for i, w := range p.w {
		sum += (p.z[i] + d.lengths[0]*d.z[i]) * (w + d.lengths[0]*d.w[i])
	}
	return max(sum, 0) / p.degree()
}

func (p *pair) productAfter(m pairStep, lengths *[2]float64) float64 {
	return (p.slack + lengths[p.side]*m.slack) * (p.multiplier + lengths[1-p.side]*m.multiplier)
}

// aimAt aims at products of target, less a share of the predictor's second-order terms.
func (p *path) aimAt(target, share float64) {
	for k, m := range p.move.pairs {
		p.pairs[k].aim = target - share*m.slack*m.multiplier
	}
	for k, c := range p.cones {
		dz, dw := p.scaledStep(k)
		jordanProduct(dz, dw)
		addScaled(c.of(p.aim), -share, dz)
		p.aim[c.lo] += target
	}
}

// scaledStep returns W·dz and W⁻¹·dw for cone k, in the room of the trial.
func (p *path) scaledStep(k int) (dz, dw []float64) {
	c := p.cones[k]
	dz, dw = c.of(p.trial.z), c.of(p.trial.w)
	p.scalings[k].apply(dz, c.of(p.axis), c.of(p.move.z))
	p.scalings[k].inverse().apply(dw, c.of(p.axis), c.of(p.move.w))
	return dz, dw
}

// recentre lengthens a step by Gondzio's correctors. Each looks a little further
// along it, and aims the products that would stray from target back at it.
func (p *path) recentre(target, pull, tol float64) {
	const longEnough, reach, spread, leastGain = 0.7, 0.2, 10, 1.05
	d := &p.move
	correction := func(product float64) float64 {
		if product < target/spread {
			return target/spread - product
		}
		return max(min(spread*target-product, 0), -spread*target)
	}
	for i := 0; i < p.correctors && d.shortest() < longEnough; i++ {
		further := [2]float64{min(1.5*d.lengths[0]+reach, 1), min(1.5*d.lengths[1]+reach, 1)}
		for k, m := range d.pairs {
			b := &p.pairs[k]
			b.aim += correction(b.productAfter(m, &further))
		}
		for k, c := range p.cones {
			z, w := p.scaledStep(k)
			for j, v := range c.of(p.scaled) {
				z[j], w[j] = v+further[0]*z[j], v+further[0]*w[j]
			}
			jordanProduct(z, w)
			low, high := eigenvalues(z)
			setEigenvalues(z, correction(low), correction(high))
			addScaled(c.of(p.aim), 1, z)
		}
		p.find(&p.trial, pull, tol)
		gain := p.trial.lengths[0] * p.trial.lengths[1] / (d.lengths[0] * d.lengths[1])
		if gain > 1 {
			p.move, p.trial = p.trial, p.move
		}
		if !(gain > leastGain*leastGain) {
			return
		}
	}
}
