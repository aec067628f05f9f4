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
	e, origin := j.e, j.e.Data(v)
	clear(origin)
	for b := range e.Blocks() {
		if inPlace && j.isStiff(b) {
			copy(origin[b.Lo:b.Hi], j.x[b.Lo:b.Hi])
		}
	}
	e.Project(v, v)
	e.Eval(u, v)
	stepped := e.Data(u)
	for b := range e.Blocks() {
		step := j.groupStep(b)
		for i := b.Lo; i < b.Hi; i++ {
			stepped[i] = origin[i] - step*stepped[i]
		}
	}
	e.Project(u, u)
	e.Flush()
	for b := range e.Blocks() {
		g, step, d := &j.groups[e.GroupOf(b)], j.groupStep(b), j.scaleOf(b)
		if j.isStiff(b) || g.peak == 0 {
			continue
		}
		for i := b.Lo; i < b.Hi; i++ {
			// A move within the last places is the projection's rounding.
			if move := math.Abs(stepped[i]-origin[i]) - 16*engine.Epsilon*math.Abs(origin[i]); move > 0 {
				load := move / step * d / g.peak
				if !inPlace {
					g.ownLoad = max(g.ownLoad, load)
				}
				if g.load += load * load; j.kindOf(b) >= bandUnit {
					j.bands[j.kindOf(b)/bandUnit-1].load += load * load
				}
			}
		}
	}
}

func (j *Judge) isStiff(b engine.Block) bool { return j.kindOf(b)&stiff != 0 }

// groupStep returns the step with which typical terms move a block by a typical size.
func (j *Judge) groupStep(b engine.Block) float64 {
	g, d := &j.groups[j.e.GroupOf(b)], j.scaleOf(b)
	if g.size == 0 || g.peak == 0 {
		return d * d / j.e.Unit()
	}
	return d * d * g.size / g.peak
}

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
