package interior

import (
	"errors"
	"math"

	"github.com/varineq/varineq/internal/factor"
	"github.com/varineq/varineq/simd"
)

// nearProof is the defect from which a direction is worth finishing.
const nearProof = 1e-4

// ray looks for a proof that there is no solution: a direction v in which the set is
// unbounded, with ⟨F(z), v⟩ < 0 all over the set. The path runs off along such a
// direction, but not exactly enough for a proof. So v is finished as a solution of
// the homogeneous problem, which has no q and all of its bounds at zero.
type ray struct {
	*face
	recession data
	v, growth []float64
	// The defects of the last direction and of the last that was finished, for each side.
	lastDefect, polishedAt [2]float64
	// reach is how far out the path began.
	reach float64
}

func (r *ray) reset() {
	n := r.dim()
	r.recession.resize(n)
	r.v, r.growth = resize(r.v, n), resize(r.growth, n)
	r.lastDefect, r.polishedAt = [2]float64{inf, inf}, [2]float64{inf, inf}
	for i := range n {
		if r.lower[i] == -inf {
			r.recession.lower[i] = -inf
		}
		if r.upper[i] == inf {
			r.recession.upper[i] = inf
		}
	}
}

// take sets v to the part of a direction that lies on one side, or on both for zero.
// It returns the defect of v as a proof: no solution is smaller than its reciprocal.
func (r *ray) take(direction []float64, side int8) (defect float64) {
	const noise = 1e-14
	v := r.v
	for i := range v {
		if v[i] = direction[i]; r.side[i] == -side {
			v[i] = 0
		}
	}
	r.project(&r.recession, v)
	peak := simd.MaxAbs(v)
	if !(peak > 0 && peak < inf) {
		return inf
	}
	for i := range v {
		if v[i] /= peak; math.Abs(v[i]) < noise {
			v[i] = 0
		}
	}
	if r.mulTrans(r.growth, v); simd.Dot(v, r.growth) < -nearProof*simd.Dot(v, v) {
		return inf // F is not monotone, and the driver has more to say of that
	}
	for _, c := range r.cones {
		projectCone(c.of(r.growth))
	}
	var loss, unbounded float64
	for i, g := range r.growth {
		bound := r.lower[i]
		if g > 0 {
			bound = r.upper[i]
		}
		// A far bound is as good as none.
		if loss -= r.q[i] * v[i]; math.IsInf(bound, 0) {
			unbounded += math.Abs(g)
		} else {
			loss -= g * bound
		}
	}
	if !(loss > 0) {
		return inf
	}
	return unbounded / loss
}

// search reports whether it has left a likely proof in v. In a program, the side of
// the multipliers proves infeasibility and comes first.
func (r *ray) search(p *path, last bool) (found bool, err error) {
	const quickGain, retryGain = 100, 10
	for k, side := range [2]int8{-1, 1} {
		if side > 0 && !r.symmetric {
			side = 0
		}
		direction, defect, before := p.move.z, r.take(p.move.z, side), r.lastDefect[k]
		if other := r.take(p.z, side); other < defect {
			direction, defect = p.z, other
		}
		if r.lastDefect[k] = defect; !(defect*r.reach < nearProof) {
			continue
		}
		// While the defect falls quickly, the path does the finishing itself.
		if last || defect >= before/quickGain && defect < r.polishedAt[k]/retryGain {
			r.polishedAt[k] = defect
			r.take(direction, side)
			if err := r.polish(p); err != nil {
				return false, err
			}
			if polished := r.take(r.best, side); polished < defect || polished < nearProof && r.bestMiss.backward <= nearlyExact {
				return true, nil
			}
		}
		r.take(direction, side)
		return true, nil
	}
	return false, nil
}

// polish solves the homogeneous problem near v.
func (r *ray) polish(p *path) error {
	copy(r.z, r.v)
	r.guessFromPoint(&r.recession)
	if err := r.solve(&r.recession, faceRounds); errors.Is(err, factor.ErrStopped) {
		return err
	}
	p.measure()
	return nil
}
