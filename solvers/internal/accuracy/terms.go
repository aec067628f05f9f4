package accuracy

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/simd"
)

const (
	// A term that is dominant times the others in its row has the row to itself.
	dominant = 100
	// A floor is floorShare of what is typical for the group. Where the block has a q
	// to go by, it is less, down to noiseShare: a soft region has a scale of its own.
	floorShare, noiseShare = 0.1, 1e-10
)

// kind says how a block hangs together with the others.
type kind uint8

const (
	// stiff marks a block that its diagonal holds in place, as a penalty does.
	stiff kind = 1 << iota
	// loaded marks one that answers to its own q.
	loaded
	// alone marks one that neither q nor another unknown acts on.
	alone
	// curved marks one with a diagonal term.
	curved
	// From bandUnit on, the bits count the block's band.
	bandUnit
)

// group holds what is typical for a group's blocks, in equilibrated units, and
// the sums of their errors. A penalty or an inactive q has no part in any of it.
type group struct {
	// coupling is the largest sum of terms from other unknowns, and size the largest
	// coupled unknown. yield is how far the others could move a stiff one. It tells
	// nothing of an unknown without a diagonal, whose scale is not that of the terms.
	coupling, size, yield float64
	// step is the one with which typical terms move a block by a typical size.
	step float64
	// weakest is the least of the stiff and loaded unknowns, or zero if there is none.
	weakest float64
	// peak is the largest terms of a block that is not stiff. The sums of squares
	// are in its units.
	peak float64
	sums
	// ownLoad is the largest entry of the residual at the origin.
	ownLoad float64
	// largest is the most that a row adds to Assessment.Terms.
	largest float64

	vanishes bool
}

func (g *group) merge(next *group) {
	g.coupling, g.size, g.yield = max(g.coupling, next.coupling), max(g.size, next.size), max(g.yield, next.yield)
	g.peak, g.largest, g.ownLoad = max(g.peak, next.peak), max(g.largest, next.largest), max(g.ownLoad, next.ownLoad)
	g.weakest = min(g.weakest, next.weakest)
	g.sums.merge(&next.sums)
}

// measureTerms takes the diagonal terms in u, and the others in v. It leaves T
// there, at the first unknown of each block, and fills in the kinds and the
// groups. It reports whether any block is stiff.
func (j *Judge) measureTerms() bool {
	e := j.e
	for i := range j.groups {
		j.groups[i] = group{weakest: math.Inf(1), vanishes: j.groups[i].vanishes}
	}
	anyStiff := j.sweep((*lane).addTerms).anyStiff
	for i := range j.groups {
		g := &j.groups[i]
		g.coupling, g.size, g.yield = e.MaxOf(g.coupling), e.MaxOf(g.size), e.MaxOf(g.yield)
		g.peak, g.largest = e.MaxOf(g.peak), e.MaxOf(g.largest)
		if g.weakest = -e.MaxOf(-g.weakest); math.IsInf(g.weakest, 1) {
			g.weakest = 0
		}
		if g.step = 1 / j.unit; g.size > 0 && g.peak > 0 {
			g.step = g.size / g.peak
		}
	}
	return anywhere(e, anyStiff)
}

func (l *lane) addTerms() {
	for b := range l.e.BlocksIn(l.lo, l.hi) {
		size := l.sizeOf(b)
		own, others, constant := l.peakOf(b, l.u, size), l.peakOf(b, l.v, size), l.peakOf(b, l.q, size)
		g, d, k := &l.found[l.e.GroupOf(b)], l.scaleOf(b), kind(0)
		if own > 0 {
			k |= curved
		}
		if constant > dominant*others {
			k |= loaded
		} else if others == 0 {
			k |= alone
		}
		terms := own + others + constant
		balanced := l.balanced(b, terms)
		raise(&g.coupling, others*d)
		raise(&g.largest, balanced)
		if own > dominant*others {
			raise(&g.yield, size/d*dominant*others/own)
			if k, l.anyStiff = k|stiff, true; k&loaded != 0 {
				// The largest unknown of a cone may have no diagonal entry to hold it.
				g.weakest = min(g.weakest, size/d, dominant*own*d/l.unit)
			}
		} else if raise(&g.peak, balanced*d); others > 0 {
			raise(&g.size, size/d)
		}
		if b.Spans { // this process may have none of its rows
			l.spanning = units{kind: k, terms: terms}
		} else {
			l.v[b.Lo], l.kinds[b.Lo] = terms, k
		}
	}
}

func (j *Judge) sizeOf(b engine.Block) float64 {
	if b.IsSingle() {
		return math.Abs(j.x[b.Lo])
	}
	return j.e.MaxOver(b, simd.MaxAbs(j.x[b.Lo:b.Hi]))
}

// peakOf returns the largest of a block's terms, each weighted by the size of its
// unknown. So the row of a strategy that is never played sets no scale.
func (j *Judge) peakOf(b engine.Block, terms []float64, size float64) (peak float64) {
	if b.IsSingle() && terms != nil {
		return math.Abs(terms[b.Lo])
	}
	for i := b.Lo; i < b.Hi && terms != nil; i++ {
		weight := 1.0
		if size > 0 {
			weight = math.Abs(j.x[i]) / size
		}
		raise(&peak, weight*math.Abs(terms[i]))
	}
	return j.e.MaxOver(b, peak)
}

// weightOf returns the block's entry of D², and scaleOf that of D.
func (j *Judge) weightOf(b engine.Block) float64 {
	switch {
	case j.weights == nil:
		return 1
	case b.Spans:
		return j.e.MaxOf(simd.MaxAbs(j.weights[b.Lo:min(b.Lo+1, b.Hi)]))
	}
	return j.weights[b.Lo]
}

func (j *Judge) scaleOf(b engine.Block) float64 {
	if j.weights == nil {
		return 1
	}
	return math.Sqrt(j.weightOf(b))
}

// balanced returns a block's terms without a q that a bound may hold alone.
func (j *Judge) balanced(b engine.Block, terms float64) float64 {
	if j.q != nil && b.IsSingle() {
		return terms - math.Abs(j.q[b.Lo])
	}
	return terms
}

// units are what a block is measured in.
type units struct {
	kind kind
	d    float64
	// terms is T with its floor, and balanced is as the method of that name has it.
	terms, balanced float64
	// reach is X with its floor, and step is X/T.
	reach, step float64
}

func (j *Judge) findUnits(u *units, b engine.Block) {
	if b.Spans {
		u.kind, u.terms = j.spanning.kind, j.spanning.terms
	} else {
		u.kind, u.terms = j.kinds[b.Lo], j.v[b.Lo]
	}
	u.d, u.balanced = j.scaleOf(b), j.balanced(b, u.terms)
	g := &j.groups[j.e.GroupOf(b)]
	reach, share := j.reachOf(b, g, u.kind, u.d)
	if u.kind&loaded != 0 {
		share = noiseShare
	}
	typical := g.coupling
	raise(&typical, j.unit*g.lastResort(u.kind))
	u.terms += share * typical / u.d
	if u.reach, u.step = reach, reach/u.terms; !(u.step > 0 && u.step <= math.MaxFloat64) {
		// Only the direction of F matters, or it must be zero.
		u.step = u.d * u.d / j.unit
		u.reach = u.step * u.terms
	}
}

func (j *Judge) kindOf(b engine.Block) kind {
	if b.Spans {
		return j.spanning.kind
	}
	return j.kinds[b.Lo]
}

// reachOf returns X with its floor, and the share of what is typical that makes
// the block's floors.
func (j *Judge) reachOf(b engine.Block, g *group, k kind, d float64) (reach, share float64) {
	size, typical := j.sizeOf(b), g.size
	share = floorShare
	if load := dominant * j.peakOf(b, j.q, size) * d; load > 0 && load < floorShare*g.coupling {
		share = noiseShare
		raise(&share, load/g.coupling)
	}
	if k&curved != 0 {
		raise(&typical, g.yield)
		raise(&typical, g.lastResort(k))
	}
	return size + share*typical*d, share
}

// lastResort returns what stands in for a typical size where the only unknowns
// that do not vanish are on their own.
func (g *group) lastResort(k kind) float64 {
	switch {
	case k&curved == 0:
		return 0
	case k&alone != 0:
		return g.weakest
	}
	return noiseShare * g.weakest
}
