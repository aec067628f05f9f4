package interior

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/simd"
)

// exact is the error of a point that solves the problem but for rounding. Below
// nearlyExact, rounding may well be all that is left.
const exact, nearlyExact = 4 * engine.Epsilon, 1e-13

// farthest is the largest that an unknown may be off its bounds. Further out,
// rounding hides whether there is a solution at all.
const farthest = 1e12

// face solves the problem on a guessed face of the set, and corrects the guess: a
// semismooth Newton method. Where the solution on a face is not unique, it finds
// one nearby.
type face struct {
	*newton
	// z is the iterate, force is F there, and point is z projected.
	z, force, point []float64
	// held marks the unknowns that are at a bound.
	held     []bool
	dz, rhs  []float64
	best     []float64
	bestMiss miss
}

// miss says how far a point of the set is from solving the problem, by the part of
// F that the set does not absorb.
type miss struct {
	// backward is relative to the terms of each row. A point far enough out has
	// a small one even if there is no solution, so points are ranked by plain.
	backward, plain float64
}

func (m miss) isExact() bool { return m.backward <= exact }

func (m miss) isBetter(other miss) bool { return m.plain < other.plain || m.isExact() }

func (f *face) reset() {
	n := f.dim()
	f.z, f.force, f.point, f.best, f.held = resize(f.z, n), resize(f.force, n), resize(f.point, n), resize(f.best, n), resize(f.held, n)
	f.dz, f.rhs = resize(f.dz, f.order()), resize(f.rhs, f.order())
}

// guessFromPath takes the face that the path is heading for.
func (f *face) guessFromPath(p *path) {
	copy(f.z, p.z)
	for i, lower := range f.lower {
		f.held[i] = lower == f.upper[i]
	}
	for k := range p.pairs {
		// Of two active bounds, the nearer one is taken.
		if b := &p.pairs[k]; b.active && (!f.held[b.index] || b.slack < p.pairs[k-1].slack) {
			f.z[b.index], f.held[b.index] = b.bound, true
		}
	}
	for _, c := range f.cones {
		copy(c.of(f.force), c.of(p.w))
	}
}

// guessFromPoint takes the face that a projected step from z lands on.
func (f *face) guessFromPoint(d *data) {
	f.evaluate(f.force, f.z, d.q)
	for i, v := range f.z {
		v = d.clamp(i, v-f.force[i]/f.proximal[i])
		if f.held[i] = v == d.lower[i] || v == d.upper[i]; f.held[i] {
			f.z[i] = v
		}
	}
}

// solve takes up to rounds Newton steps from the guess, for as long as they pay. It
// leaves the best point of the set that it has met in best.
func (f *face) solve(d *data, rounds int) error {
	// A wrong face may need more regularization, which is no concern of the path.
	defer func(regularization float64) { f.regularization, f.damping = regularization, 0 }(f.regularization)
	f.bestMiss = miss{inf, inf}
	changesBefore, errorBefore := 2*f.dim()+2, inf
	for range rounds {
		if err := f.step(d); err != nil {
			return err
		}
		copy(f.point, f.z)
		f.project(d, f.point)
		m := f.judge(d, f.point, f.rhs)
		if m.isBetter(f.bestMiss) {
			f.best, f.point, f.bestMiss = f.point, f.best, m
		}
		changes := f.correct(d)
		pays := changes > 0 && changes < changesBefore*2/3 || m.plain < errorBefore/4
		if m.isExact() || !pays || changes == 0 && len(f.cones) == 0 {
			break
		}
		changesBefore, errorBefore = min(changes, changesBefore), min(m.plain, errorBefore)
	}
	return nil
}

// clearNoise sets the entries of best to zero that are rounding beside typical ones.
// A row whose terms should all vanish would otherwise seem to be wholly wrong.
func (f *face) clearNoise() {
	for i, v := range f.best {
		if math.Abs(v) < engine.Epsilon/4 {
			f.best[i] = f.clamp(i, 0)
		}
	}
	for _, c := range f.cones {
		if f.best[c.lo] == 0 {
			clear(c.of(f.best))
		}
	}
}

// step solves the problem on the face, with the cones linearized.
func (f *face) step(d *data) error {
	for _, c := range f.cones {
		z, v, slope := c.of(f.z), c.of(f.point), f.proximal[c.lo]
		simd.Combine(v, 1, z, -1/slope, c.of(f.force))
		copy(z, v)
		projectCone(z)
		simd.Scale(v, slope, v)
	}
	f.evaluate(f.force, f.z, d.q)
	for i, held := range f.held {
		if f.theta[i] = 0; held {
			f.theta[i] = inf
		}
	}
	curved := false
	for k, c := range f.cones {
		switch low, high := eigenvalues(c.of(f.point)); {
		case high <= 0:
			f.setCone(k, spectrum{inf, inf, inf})
		case low >= 0:
			f.setCone(k, spectrum{})
		default:
			axis := c.of(f.axis)
			copy(axis, c.of(f.point))
			setEigenvalues(axis, math.Sqrt2, 0)
			f.setCone(k, spectrum{stiff: inf, tangent: -low / (2 * f.z[c.lo])})
			curved = true
		}
	}
	if f.damping = 0; curved {
		const mostDamping = 1e-4
		// Redundant contacts make the linearized problem singular and not quite
		// consistent. As in Levenberg and Marquardt's method, damping keeps the step short.
		f.damping, f.regularization = min(math.Sqrt(f.setRightSide(d))/100, mostDamping), 0
	}
	if err := f.factor(); err != nil {
		return err
	}
	const refinements, forcing = 4, 1e-6
	before := inf
	for pass := 0; ; pass++ {
		worst := f.setRightSide(d)
		if pass == refinements || pass > 0 && (curved || !(worst < before/4)) || worst <= engine.Epsilon/16 {
			return nil
		}
		f.newton.solve(f.dz, f.rhs, max(worst*forcing, engine.Epsilon/32))
		simd.Combine(f.z, 1, f.z, 1, f.dz[:f.dim()])
		before = worst
	}
}

// setRightSide evaluates F at z without rounding errors, since refinement can be no
// more exact than that. It returns the largest weighted entry along the face.
func (f *face) setRightSide(d *data) (worst float64) {
	clear(f.rhs)
	for i, theta := range f.theta {
		if f.force[i] = f.exactRow(i, f.z, d.q[i]); theta < inf {
			f.rhs[i] = -f.force[i]
		}
	}
	for k, c := range f.cones {
		if f.terms[k].stiff > 0 {
			normal, _ := components(c.of(f.axis), c.of(f.rhs))
			addComponents(c.of(f.rhs), c.of(f.axis), -normal, 0)
		}
	}
	simd.Mul(f.dz, f.rhs, f.weight)
	return simd.MaxAbs(f.dz)
}

// correct holds the unknowns that have passed a bound, releases those that F pulls
// away from theirs, and returns how many there were.
func (f *face) correct(d *data) (changes int) {
	for i, v := range f.z {
		if !f.held[i] {
			if f.z[i] = d.clamp(i, v); f.z[i] != v {
				f.held[i], changes = true, changes+1
			}
		} else if pull := f.force[i] * f.weight[i]; pull < -exact/4 && v < d.upper[i] || pull > exact/4 && v > d.lower[i] {
			f.held[i], changes = false, changes+1
		}
	}
	return changes
}

// judge returns the miss of z, which lies in the set. It overwrites excess.
func (s *newton) judge(d *data, z, excess []float64) (m miss) {
	for i, v := range z {
		f := s.exactRow(i, z, d.q[i])
		if f > 0 && v == d.lower[i] || f < 0 && v == d.upper[i] {
			f = 0
		}
		excess[i] = f
	}
	for _, c := range s.cones {
		v, slope := c.of(excess), s.proximal[c.lo]
		simd.Combine(v, 1, c.of(z), -1/slope, v)
		projectCone(v)
		simd.Combine(v, slope, c.of(z), -slope, v)
	}
	for i := range z {
		if math.Abs(z[i]) > farthest && excess[i] != 0 {
			return miss{inf, inf}
		}
		e := math.Abs(excess[i])
		m.backward, m.plain = max(m.backward, e*s.weight[i]), max(m.plain, e/size(d.q[i]))
	}
	return m
}
