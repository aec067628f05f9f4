package accuracy

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
)

// LeastShare is the least share of its terms that a residual is measured against,
// where its own scale may be an accident.
const LeastShare = 1e-7

// A load within lostUlps of the terms is lost in their rounding.
const lostUlps = 16

// sums are those of the squares over some rows, in units of their group's peak.
type sums struct {
	errors, terms, load float64
	worst               worst // its row means nothing if its size is zero
}

func (s *sums) add(squaredErrors, rows, weight float64) {
	s.errors, s.terms = s.errors+squaredErrors*weight*weight, s.terms+rows*weight*weight
}

func (s *sums) merge(next *sums) {
	s.errors, s.terms, s.load = s.errors+next.errors, s.terms+next.terms, s.load+next.load
	s.worst.include(next.worst.size, next.worst.row, next.worst.rises)
}

// share makes the sums cover all processes.
func (s *sums) share(e *engine.Engine) {
	s.errors, s.terms, s.load = e.SumOf(s.errors), e.SumOf(s.terms), e.SumOf(s.load)
}

// judge holds the errors to a share of the terms.
func (s *sums) judge(e *engine.Engine, allowed float64, a *Assessment) {
	if shortfall := ratio(math.Sqrt(ratio(s.errors, s.terms)), allowed); shortfall > a.Shortfall {
		_, row := e.Worst(s.worst.size, s.worst.row)
		a.Shortfall, a.Row, a.Rises = shortfall, row, s.worst.rises
	}
}

// measureLoad adds up the residual of each group at the origin, but for the stiff
// blocks, which go where they are in x if inPlace is set. So a penalty counts as
// what it does to the other rows, as if its unknown had been eliminated. It
// overwrites u and v.
func (j *Judge) measureLoad(u, v *engine.Vec, inPlace bool) {
	e := j.e
	if e.Zero(v); inPlace {
		j.sweep((*lane).placeStiff)
	}
	j.inPlace = inPlace
	e.Project(v, v)
	e.Eval(u, v)
	j.sweep((*lane).stepFromOrigin)
	e.Project(u, u)
	j.sweep((*lane).addLoads)
}

func (l *lane) placeStiff() {
	for b := range l.e.BlocksIn(l.lo, l.hi) {
		if l.isStiff(b) {
			copy(l.v[b.Lo:b.Hi], l.x[b.Lo:b.Hi])
		}
	}
}

func (l *lane) stepFromOrigin() {
	for b := range l.e.BlocksIn(l.lo, l.hi) {
		step := l.weightOf(b) * l.groups[l.e.GroupOf(b)].step
		for i := b.Lo; i < b.Hi; i++ {
			l.u[i] = l.v[i] - step*l.u[i]
		}
	}
}

func (l *lane) addLoads() {
	for b := range l.e.BlocksIn(l.lo, l.hi) {
		k, weight, kind := l.e.GroupOf(b), l.weightOf(b), l.kindOf(b)
		g := &l.groups[k]
		for i := b.Lo; i < b.Hi && kind&stiff == 0 && g.peak > 0; i++ {
			// A move within the last places is the projection's rounding.
			move := math.Abs(l.u[i]-l.v[i]) - 16*engine.Epsilon*math.Abs(l.v[i])
			if !(move > 0) {
				continue
			}
			load := move / (math.Sqrt(weight) * g.step * g.peak)
			if l.found[k].load += load * load; kind >= bandUnit {
				l.bands[kind/bandUnit-1].load += load * load
			}
			if !l.inPlace {
				raise(&l.found[k].ownLoad, load)
			}
		}
	}
}

func (j *Judge) isStiff(b engine.Block) bool { return j.kindOf(b)&stiff != 0 }

// judgeGroups holds the errors of each side to its own terms, times the share of
// the terms that the load of the whole part makes up.
func (j *Judge) judgeGroups(a *Assessment) {
	e := j.e
	for i := range j.groups {
		j.groups[i].share(e)
	}
	for part := range e.Parts() {
		lead, trail := j.sides(part)
		share := math.Sqrt(ratio(lead.load, lead.terms) + ratio(trail.load, trail.terms))
		if share == 0 || share > 1 {
			share = 1
		}
		// What penalties do to a part can cancel. Its own load cannot, and a point far
		// along a null vector of M has terms that dwarf it.
		if j.e.MaxOf(max(lead.ownLoad, trail.ownLoad)) == 0 {
			share = max(share, LeastShare)
		}
		a.Shortfall = max(a.Shortfall, lostUlps*engine.Epsilon/share)
		allowed := groupSlack * j.tol * share
		lead.judge(e, allowed, a)
		trail.judge(e, allowed, a)
	}
}
