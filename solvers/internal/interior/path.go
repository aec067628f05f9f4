package interior

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/simd"
)

// A bound is far from farBound times the size of its unknown on.
const farBound = 1e2

// pair is a finite bound, with its slack and its multiplier. The slack is an unknown
// of its own, which need not equal sign·(z − bound) before the end.
type pair struct {
	index  int32
	sign   int8  // +1 for a lower bound
	side   uint8 // of the slack, as an index; the multiplier moves with the other
	active bool  // in the latest guess

	bound, slack, multiplier float64
	// aim is the product of the two that the next direction heads for.
	aim float64
}

// drift returns by how much the slack falls short, unless that is rounding.
func (p *pair) drift(z []float64) float64 {
	v := z[p.index]
	drift := float64(p.sign)*(v-p.bound) - p.slack
	if math.Abs(drift) <= 2*engine.Epsilon*(math.Abs(v)+math.Abs(p.bound)) {
		return 0
	}
	return drift
}

// path is a point that follows the central path, from outside the feasible set.
type path struct {
	*newton
	z     []float64
	pairs []pair
	// The cones' multipliers, Nesterov and Todd's scalings W, the points Wz, and the
	// products aimed at. A cone's slack is z itself.
	w, scaled, aim []float64
	scalings       []spectrum
	// imbalance is F(z) less the multipliers.
	imbalance, rhs []float64
	move, trial    direction
	// correctors is the most of Gondzio's that a step may take.
	correctors int

	// mu is the mean product of a slack and its multiplier, and firstMu its value
	// where the path began.
	mu, firstMu float64
	// infeasibility and gap are relative.
	infeasibility, gap float64
}

func (p *path) reset() {
	const fewUnknowns = 1 << 16
	n, coned, count := p.dim(), 0, 0
	if len(p.cones) > 0 {
		coned = n
	}
	for i, lower := range p.lower {
		count += btoi(lower > -inf) + btoi(p.upper[i] < inf)
	}
	if n <= fewUnknowns {
		count = 2 * n // so that an update may add bounds
	}
	p.z, p.imbalance, p.rhs = resize(p.z, n), resize(p.imbalance, n), resize(p.rhs, p.order())
	p.w, p.scaled, p.aim, p.scalings = resize(p.w, coned), resize(p.scaled, coned), resize(p.aim, coned), resize(p.scalings, len(p.cones))
	p.pairs = resize(p.pairs, count)[:0]
	for i, lower := range p.lower {
		upper, side := p.upper[i], sideIndex(p.side[i])
		if lower > -inf && lower < upper {
			p.pairs = append(p.pairs, pair{index: int32(i), sign: 1, side: side, bound: lower})
		}
		if upper < inf && lower < upper {
			p.pairs = append(p.pairs, pair{index: int32(i), sign: -1, side: side, bound: upper})
		}
	}
	p.move.resize(p.order(), coned, count, len(p.pairs))
	p.trial.resize(p.order(), coned, count, len(p.pairs))
}

func sideIndex(side int8) uint8 { return uint8(side) >> 7 }

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}

// clearTheta sets Θ to value, but for the unknowns whose bounds are equal.
func (p *path) clearTheta(value float64) {
	for i, lower := range p.lower {
		if p.theta[i] = value; lower == p.upper[i] {
			p.theta[i], p.imbalance[i] = inf, 0
		}
	}
}

// begin finds a first point. It takes a damped Newton step from the point of the set
// nearest to zero, whose length says how far out to join the path.
func (p *path) begin() error {
	// A force that holds an unknown at its bound is cut off at largest.
	const slight, largest, margin = 1e-6, 1e3, 10
	p.reset()
	z, dz, force := p.z, p.move.z, p.imbalance
	p.project(&p.data, z)
	p.evaluate(force, z, p.q)
	p.clearTheta(slight)
	simd.Scale(p.rhs[:len(z)], -1, force)
	for _, b := range p.pairs {
		distance, sign := z[b.index]-b.bound, float64(b.sign)
		p.theta[b.index] += 1 / (1 + distance*distance)
		if distance == 0 && sign*force[b.index] > largest {
			p.rhs[b.index] = -sign * largest
		}
	}
	for k, c := range p.cones {
		if low, _ := eigenvalues(c.of(force)); low > largest {
			simd.Scale(c.of(p.rhs), largest/force[c.lo], c.of(p.rhs))
		}
		p.setCone(k, spectrum{1, 1, 1})
	}
	if err := p.factor(); err != nil {
		return err
	}
	p.solve(dz, p.rhs, 1e-4)
	simd.Combine(z, 1, z, 1, dz[:len(z)])

	length := 1.0
	for _, b := range p.pairs {
		length = max(length, math.Abs(dz[b.index])*min(p.theta[b.index], 1))
	}
	for _, c := range p.cones {
		length = max(length, simd.MaxAbs(c.of(dz)))
	}
	p.centre(margin * length * length)
	return nil
}

// centre puts every pair on the central path at mu, keeping the difference of its
// slack and its multiplier. Far bounds thus have no effect.
func (p *path) centre(mu float64) {
	z, force := p.z, p.imbalance
	p.evaluate(force, z, p.q)
	for k := range p.pairs {
		b := &p.pairs[k]
		b.slack = centred(float64(b.sign)*(z[b.index]-b.bound-force[b.index]), mu)
		b.multiplier = mu / b.slack
	}
	for _, c := range p.cones {
		simd.Combine(c.of(z), 1, c.of(z), -1, c.of(force))
		copy(c.of(p.w), c.of(z))
		low, high := eigenvalues(c.of(z))
		setEigenvalues(c.of(z), centred(low, mu), centred(high, mu))
		setEigenvalues(c.of(p.w), centred(-low, mu), centred(-high, mu))
	}
	p.firstMu = mu
	p.measure()
}

// centred returns the positive s with s − mu/s = difference.
func centred(difference, mu float64) float64 {
	root := math.Sqrt(difference*difference + 4*mu)
	if difference > 0 {
		return (root + difference) / 2
	}
	return 2 * mu / (root - difference)
}

// measure evaluates the residuals and Θ at the current point.
func (p *path) measure() {
	p.evaluate(p.imbalance, p.z, p.q)
	p.clearTheta(0)
	var sum, worst float64
	scale := 1.0
	for k := range p.pairs {
		b := &p.pairs[k]
		p.imbalance[b.index] -= float64(b.sign) * b.multiplier
		p.theta[b.index] += b.multiplier / b.slack
		if reach := farBound * size(p.z[b.index]); b.slack > reach {
			// Where nothing else holds an unknown, a far bound would push it as far away.
			p.theta[b.index] += b.multiplier * b.slack / (reach * reach)
		}
		sum, scale = sum+b.slack*b.multiplier, scale+math.Abs(b.bound)*b.multiplier
		if drift, terms := math.Abs(b.drift(p.z)), size(p.z[b.index])+math.Abs(b.bound); drift > worst*terms {
			worst = drift / terms
		}
	}
	for k, c := range p.cones {
		z, w, axis := c.of(p.z), c.of(p.w), c.of(p.axis)
		addScaled(c.of(p.imbalance), -1, w)
		p.scalings[k] = nesterovTodd(axis, z, w)
		p.scalings[k].apply(c.of(p.scaled), axis, z)
		p.setCone(k, p.scalings[k].squared())
		sum += dot(z, w)
	}
	for i, r := range p.imbalance {
		if r = math.Abs(r) * p.weight[i]; !(r <= worst) {
			worst = r
		}
		scale += math.Abs(p.z[i] * p.q[i])
	}
	p.mu, p.infeasibility, p.gap = sum/p.degree(), worst, sum/scale
}

func (p *path) degree() float64 { return float64(max(len(p.pairs)+len(p.cones), 1)) }

// step takes one step, by Mehrotra's predictor and corrector.
func (p *path) step() error {
	const leastCentring, shortStep, forcing = 1e-4, 0.1, 1e-3
	if err := p.factor(); err != nil {
		return err
	}
	d := &p.move
	tol := max(forcing*min(max(p.infeasibility, p.gap/100), 1), engine.Epsilon)
	clear(p.aim)
	if p.find(d, 1, tol); p.mu > 0 {
		ratio := min(p.predict(d)/p.mu, 1)
		centring := max(ratio*ratio*ratio, leastCentring)
		// The second-order terms of a predictor that gets nowhere are misleading.
		p.aimAt(centring*p.mu, min(d.shortest()/shortStep, 1))
		pull := 1 - centring
		p.find(d, pull, tol)
		p.recentre(centring*p.mu, pull, tol)
	}
	if !(d.lengths[0]*d.lengths[1] > 0 && simd.MaxAbs(d.z) < inf) {
		return errBreakdown
	}
	for i, side := range p.side {
		p.z[i] += d.lengths[sideIndex(side)] * d.z[i]
	}
	for k, m := range d.pairs {
		b := &p.pairs[k]
		b.slack, b.multiplier, b.aim = b.slack+d.lengths[b.side]*m.slack, b.multiplier+d.lengths[1-b.side]*m.multiplier, 0
	}
	simd.Combine(p.w, 1, p.w, d.lengths[0], d.w)
	p.measure()
	return nil
}
