package auto

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/simd"
	"github.com/varineq/varineq/solvers/internal/run"
)

const (
	// A primal weight changes by at most maxChange in an epoch. It does so by
	// unmoved if one side has not moved at all.
	maxChange, unmoved = 1e4, 10
	// It stays within maxDrift of its first value.
	maxDrift = 1e12
	// A quadratic part has a scale of its own, which the data overrule only by
	// what exceeds ownScale.
	ownScale = 8
	// A start is far if it is this many times the size that the data suggest.
	farStart = 1e3
)

// balance keeps a primal weight ω for each part of a saddle problem, as PDLP does
// for a linear program (Applegate et al., 2021). The steps of the part's Lead are
// divided by ω, and those of its Trail multiplied. That leaves the norm of the
// coupling as it is. Both sides arrive together if ω is the ratio of their distances.
type balance struct {
	*run.Run
	analysis *analysis
	parts    []part
	weights  *engine.Vec // of the metric
	// leadSums holds the sums of the rows of the block on Lead.
	leadSums        *engine.Vec
	largestLeadSum  float64
	currentLeadNorm float64
	// typical is the size that the data suggest for an unknown, in the metric.
	typical float64
	// isMostlyLinear tells whether most rows of Lead have no entries on Lead.
	isMostlyLinear bool
}

type part struct {
	weight, first float64 // ω
	// quadratic marks a part in which most rows of Lead have entries on Lead. The
	// steps of all cannot grow then. Otherwise only those of such rows are held back.
	quadratic bool
	sides     [2]side
}

// side holds the sums over a group.
type side struct {
	rows, quadraticRows, move float64
	sizeHints
}

func newBalance(r *run.Run, a *analysis) *balance {
	return &balance{Run: r, analysis: a, parts: make([]part, r.E.Parts()), weights: r.E.NewVec(), leadSums: r.E.NewVec()}
}

func (b *balance) sideOf(g engine.Group) *side { return &b.parts[g.Part()].sides[g.Side()-engine.Lead] }

func (b *balance) clearSides() {
	for i := range b.parts {
		b.parts[i].sides = [2]side{}
	}
}

// analyse finds out which parts are quadratic. It overwrites scratch.
func (b *balance) analyse(scratch *engine.Vec) {
	e := b.E
	b.clearSides()
	b.largestLeadSum = 0
	if b.analysis.leadNorm > 0 {
		e.LeadSums(b.leadSums, b.Scaling.Metric(), scratch)
		for i, sum := range e.Data(b.leadSums) {
			s := b.sideOf(e.Groups()[i])
			if s.rows++; sum > 0 {
				s.quadraticRows, b.largestLeadSum = s.quadraticRows+1, max(b.largestLeadSum, sum)
			}
		}
	}
	b.largestLeadSum = e.MaxOf(b.largestLeadSum)
	overall := 0.0
	for i := range b.parts {
		lead := &b.parts[i].sides[0]
		majority := e.SumOf(2*lead.quadraticRows - lead.rows)
		if b.parts[i].quadratic = majority > 0; i != engine.EmptyPart {
			overall += majority
		}
	}
	b.isMostlyLinear = overall <= 0
}

// isHeldBack reports whether unknown i, of group g, is one of the few that are
// quadratic in a linear part.
func (b *balance) isHeldBack(i int, g engine.Group) bool {
	return b.largestLeadSum > 0 && !b.parts[g.Part()].quadratic && g.Part() != engine.PlainPart && b.E.Data(b.leadSums)[i] > 0
}

// begin sets the weights from the data. It stores P(0) in origin, and in reach the
// point that an endless step from there comes to. It overwrites force.
func (b *balance) begin(origin, reach, force *engine.Vec) {
	b.gatherHints(origin, reach, force)
	b.typical = 0
	for i := range b.parts {
		p := &b.parts[i]
		lead, trail := p.sides[0].size(b.E), p.sides[1].size(b.E)
		switch hinted := lead > 0 && trail > 0; {
		case i <= engine.PlainPart:
			p.weight = 1
		case p.quadratic && hinted:
			p.weight = max(min(trail/ownScale, p.sides[1].least(b.E))/lead, b.ownWeight())
		case p.quadratic:
			p.weight = b.ownWeight()
		case hinted:
			p.weight = trail / lead
		default:
			p.weight = 1
		}
		if p.first = p.weight; i != engine.EmptyPart {
			b.typical = max(b.typical, lead*math.Sqrt(p.weight), trail/math.Sqrt(p.weight))
		}
	}
	b.weighEmpty()
	b.apply()
}

// ownWeight returns the ω at which the block on Lead is as large as the coupling.
func (b *balance) ownWeight() float64 { return min(b.analysis.leadNorm/b.analysis.couplingNorm, 1) }

// weighEmpty gives the blocks with a constant F the speed of the others.
func (b *balance) weighEmpty() {
	e, speed := b.E, b.analysis.norm*b.typical
	weights, q := e.Data(b.weights), e.Affine().Q()
	if speed == 0 {
		speed = 1
	}
	for block := range e.Blocks() {
		if e.GroupOf(block).Part() != engine.EmptyPart {
			continue
		}
		var force float64
		for i := block.Lo; i < block.Hi && q != nil && block.Piece.Opaque == nil; i++ {
			force = max(force, math.Abs(q[i]))
		}
		for i := block.Lo; i < block.Hi; i++ {
			if weights[i] = 1; force > 0 {
				weights[i] = min(max(speed/force*speed/force, 1e-200), 1e200)
			}
		}
	}
}

// apply makes the metric follow the primal weights.
func (b *balance) apply() {
	e, a := b.E, b.analysis
	weights, scaling, leadSums := e.Data(b.weights), e.Weights(b.Scaling.Metric()), e.Data(b.leadSums)
	for i, g := range e.Groups() {
		p := &b.parts[g.Part()]
		factor := p.weight
		switch {
		case g.Part() == engine.EmptyPart:
			continue
		case g.Side() == engine.Trail:
		case p.weight < 1 && !p.quadratic && b.largestLeadSum > 0:
			factor = min(1/p.weight, max(1, a.norm/leadSums[i]))
		default:
			factor = 1 / p.weight
		}
		if weights[i] = factor; scaling != nil {
			weights[i] *= scaling[i]
		}
	}
	b.Metric, b.currentLeadNorm = engine.Weighted(b.weights), a.leadNorm
	for _, p := range b.parts {
		grown := a.leadNorm / p.weight
		if !p.quadratic && b.largestLeadSum > 0 {
			grown = min(grown, max(a.norm, b.largestLeadSum))
		} else if !p.quadratic {
			continue
		}
		b.currentLeadNorm = max(b.currentLeadNorm, grown)
	}
}

// adapt moves each weight halfway to where both sides would have covered their
// parts of move in the same time. It reports whether any has changed.
func (b *balance) adapt(move *engine.Vec) (changed bool) {
	e, a := b.E, b.analysis
	b.clearSides()
	weights := e.Data(b.weights)
	for i, v := range e.Data(move) {
		if g := e.Groups()[i]; !b.isHeldBack(i, g) {
			b.sideOf(g).move += v / weights[i] * v
		}
	}
	for i := engine.PlainPart + 1; i < len(b.parts); i++ {
		p := &b.parts[i]
		lead, trail := e.SumOf(p.sides[0].move), e.SumOf(p.sides[1].move)
		change := math.Sqrt(math.Sqrt(trail / lead))
		switch {
		case math.IsNaN(change):
			continue
		case lead == 0:
			change = unmoved
		case trail == 0:
			change = 1.0 / unmoved
		}
		p.weight *= min(max(change, 1/maxChange), maxChange)
		if p.weight = min(max(p.weight, p.first/maxDrift), p.first*maxDrift); p.quadratic {
			p.weight = max(p.weight, a.leadNorm/(a.leadNorm+a.norm))
		}
		changed = true
	}
	if changed {
		b.apply()
	}
	return changed
}

func (b *balance) isFar(x *engine.Vec) bool {
	size := math.Sqrt(b.E.WeightedDot(x, x, b.Metric).Value() / b.E.SumOf(float64(b.E.Dim())))
	return b.typical > 0 && size > farStart*b.typical
}

// placeStart turns reach into the first point. That is x, except in the blocks
// where a constant F leads to a bound.
func (b *balance) placeStart(reach, x *engine.Vec) {
	e := b.E
	start, from, q := e.Data(reach), e.Data(x), e.Affine().Q()
	for block := range e.Blocks() {
		part := start[block.Lo:block.Hi]
		if q == nil || e.GroupOf(block).Part() != engine.EmptyPart || block.Piece.Opaque != nil ||
			simd.MaxAbs(q[block.Lo:block.Hi]) == 0 || !(simd.MaxAbs(part) < endless) {
			copy(part, from[block.Lo:])
		}
	}
}
