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
	// From bandUnit on, the bits count the block's band.
	bandUnit
)

// group holds what is typical for a group's blocks, in equilibrated units, and
// the sums of their errors. A penalty or an inactive q has no part in any of it.
type group struct {
	// coupling is the largest sum of terms from other unknowns, and size the
	// largest unknown, as far as it is coupled.
	coupling, size float64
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

// measureTerms takes the diagonal terms, and the others in j.terms. It leaves T
// there, at the first unknown of each block, and fills in the kinds and the
// groups. It reports whether any block is stiff.
func (j *Judge) measureTerms(diagonal []float64) bool {
	e, q, anyStiff := j.e, j.e.Affine().Q(), 0.0
	for i := range j.groups {
		j.groups[i] = group{weakest: math.Inf(1), vanishes: j.groups[i].vanishes}
	}
	for b := range e.Blocks() {
		var size, own, others, constant float64
		if i := b.Lo; b.IsSingle() {
			if size, own, others = math.Abs(j.x[i]), diagonal[i], j.terms[i]; q != nil {
				constant = math.Abs(q[i])
			}
		} else {
			size = j.sizeOf(b)
			own, others, constant = j.peakOf(b, diagonal, size), j.peakOf(b, j.terms, size), j.peakOf(b, q, size)
		}
		g, d, k := &j.groups[e.GroupOf(b)], j.scaleOf(b), kind(0)
		if own > dominant*others {
			g.size = max(g.size, size/d*dominant*others/own)
		} else if others > 0 {
			g.size = max(g.size, size/d)
		}
		if constant > dominant*others {
			k |= loaded
		} else if others == 0 {
			k |= alone
		}
		g.coupling = max(g.coupling, others*d)
		terms := own + others + constant
		if own > dominant*others {
			if k, anyStiff = k|stiff, 1; k&loaded != 0 {
				g.weakest = min(g.weakest, size/d)
			}
		} else {
			g.peak = max(g.peak, j.balanced(b, terms)*d)
		}
		g.largest = max(g.largest, j.balanced(b, terms))
		j.store(b, terms, k)
	}
	j.shareGroups()
	return e.MaxOf(anyStiff) > 0
}

// shareGroups makes what is typical the same in all processes.
func (j *Judge) shareGroups() {
	e := j.e
	for i := range j.groups {
		g := &j.groups[i]
		g.coupling, g.size, g.peak, g.largest = e.MaxOf(g.coupling), e.MaxOf(g.size), e.MaxOf(g.peak), e.MaxOf(g.largest)
		if g.weakest = -e.MaxOf(-g.weakest); math.IsInf(g.weakest, 1) {
			g.weakest = 0
		}
	}
}

func (j *Judge) store(b engine.Block, terms float64, k kind) {
	if b.Spans { // this process may have none of its rows
		j.spanning = units{kind: k, terms: terms}
	} else {
		j.terms[b.Lo], j.kinds[b.Lo] = terms, k
	}
}

func (j *Judge) sizeOf(b engine.Block) float64 {
	return j.e.MaxOver(b, simd.MaxAbs(j.x[b.Lo:b.Hi]))
}

// peakOf returns the largest of a block's terms, each weighted by the size of its
// unknown. So the row of a strategy that is never played sets no scale.
func (j *Judge) peakOf(b engine.Block, terms []float64, size float64) (peak float64) {
	for i := b.Lo; i < b.Hi && terms != nil; i++ {
		weight := 1.0
		if size > 0 {
			weight = math.Abs(j.x[i]) / size
		}
		peak = max(peak, weight*math.Abs(terms[i]))
	}
	return j.e.MaxOver(b, peak)
}

// scaleOf returns the block's entry of D.
func (j *Judge) scaleOf(b engine.Block) float64 {
	if j.weights == nil {
		return 1
	}
	var weight float64
	if b.Lo < b.Hi {
		weight = j.weights[b.Lo]
	}
	return math.Sqrt(j.e.MaxOver(b, weight))
}

// balanced returns a block's terms without a q that a bound may hold alone.
func (j *Judge) balanced(b engine.Block, terms float64) float64 {
	if q := j.e.Affine().Q(); q != nil && b.IsSingle() {
		return terms - math.Abs(q[b.Lo])
	}
	return terms
}

func (j *Judge) largestTerms() (largest float64) {
	for i := range j.groups {
		largest = max(largest, j.groups[i].largest)
	}
	return largest
}

// units are what a block is measured in.
type units struct {
	kind    kind
	d, size float64
	// terms is T with its floor, and balanced is as the method of that name has it.
	terms, balanced float64
	// reach is X with its floor, and step is X/T.
	reach, step float64
}

func (j *Judge) unitsOf(b engine.Block) (u units) {
	if b.Spans {
		u.kind, u.terms = j.spanning.kind, j.spanning.terms
	} else {
		u.kind, u.terms = j.kinds[b.Lo], j.terms[b.Lo]
	}
	if u.d, u.balanced = j.scaleOf(b), j.balanced(b, u.terms); b.IsSingle() {
		u.size = math.Abs(j.x[b.Lo])
	} else {
		u.size = j.sizeOf(b)
	}
	g, unit := &j.groups[j.e.GroupOf(b)], j.e.Unit()
	share := j.shareOf(b, u.size, u.d)
	u.reach = j.reachOf(b, u.kind, u.size, u.d, share)
	if u.kind&loaded != 0 {
		share = noiseShare
	}
	u.terms += share * max(g.coupling, unit*g.lastResort(u.kind)) / u.d
	if u.step = u.reach / u.terms; !(u.step > 0 && u.step <= math.MaxFloat64) {
		// Only the direction of F matters, or it must be zero.
		u.step = u.d * u.d / unit
		u.reach = u.step * u.terms
	}
	return u
}

func (j *Judge) kindOf(b engine.Block) kind {
	if b.Spans {
		return j.spanning.kind
	}
	return j.kinds[b.Lo]
}

// shareOf returns the share of what is typical that makes a block's floors.
func (j *Judge) shareOf(b engine.Block, size, d float64) float64 {
	var constant float64
	if q := j.e.Affine().Q(); q != nil && b.IsSingle() {
		constant = math.Abs(q[b.Lo])
	} else {
		constant = j.peakOf(b, q, size)
	}
	if constant == 0 {
		return floorShare
	}
	return max(min(dominant*constant*d/j.groups[j.e.GroupOf(b)].coupling, floorShare), noiseShare)
}

// reachOf returns X with its floor.
func (j *Judge) reachOf(b engine.Block, k kind, size, d, share float64) float64 {
	g := &j.groups[j.e.GroupOf(b)]
	return size + share*max(g.size, g.lastResort(k))*d
}

// lastResort returns what stands in for a typical size where the only unknowns
// that do not vanish are on their own.
func (g *group) lastResort(k kind) float64 {
	if k&alone != 0 {
		return g.weakest
	}
	return noiseShare * g.weakest
}
