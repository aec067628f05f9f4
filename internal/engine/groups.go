package engine

import (
	"github.com/varineq/varineq/internal/linear"
)

// Group is one side of one connected part of a saddle problem. No scaling of M
// can tell how large the unknowns of a group are beside those of another, since
// multiplying a part's x and dividing its multipliers leaves M as it is. So each
// group is balanced, and judged, in units of its own.
type Group int32

// The parts that are not connected ones.
const (
	// EmptyPart holds the blocks on which F is constant.
	EmptyPart = iota
	// PlainPart holds all parts that have no Trail.
	PlainPart
	firstSaddlePart
)

// NewGroup returns the group on a side of a part.
func NewGroup(part int, side Side) Group { return Group(2*part + int(side-Lead)) }

// Part returns the number of the group's part.
func (g Group) Part() int { return int(g / 2) }

// Side returns the group's side.
func (g Group) Side() Side { return Lead + Side(g%2) }

// Opposite returns the group on the other side of the same part.
func (g Group) Opposite() Group { return g ^ 1 }

// structure holds the groups.
type structure struct {
	groups []Group // nil if all unknowns are in the PlainPart
	parts  int
	// check is addStrays, which marks the rows that break the groups in strays.
	check  RowVisitor
	strays []float64
}

// Groups returns the group of each unknown, or nil if all are in the PlainPart.
// It is constant within each block of the set.
func (e *Engine) Groups() []Group { return e.groups }

// GroupOf returns the group of a block.
func (e *Engine) GroupOf(b Block) Group {
	switch {
	case e.groups == nil:
		return NewGroup(PlainPart, Lead)
	case b.Spans:
		return NewGroup(firstSaddlePart, Lead)
	}
	return e.groups[b.Lo]
}

// Parts returns a bound on the numbers of the parts.
func (e *Engine) Parts() int { return e.parts }

func (e *Engine) findGroups() {
	e.parts = firstSaddlePart
	if e.affine == nil || !e.affine.Survey().ZeroDiagonal {
		return
	}
	m, survey := e.affine.Matrix(), e.affine.Survey()
	blocks, isPartitioned := m.(linear.Partitioned)
	var f *forest
	if e.shard == nil && linear.HasEntries(m) {
		f = e.newForest()
	}
	switch {
	case isPartitioned:
		_, a, _ := blocks.Blocks()
		_, primal := a.Dims()
		e.splitAt(primal, Lead)
	case !linear.HasEntries(m):
	case f != nil && !f.odd:
		e.groups = f.sides()
	case int64(e.total())-survey.ZeroFrom >= survey.ZeroBefore:
		e.splitAt(int(survey.ZeroFrom), Lead)
	default:
		e.splitAt(int(survey.ZeroBefore), Trail)
	}
	if e.groups != nil {
		e.parts++
	}
	if e.groups != nil && f != nil {
		e.parts = f.numberParts(e.groups)
	}
}

// splitAt puts the unknowns before a position among all on one side of one part,
// and the rest on the other. A block that would be cut goes to Lead.
func (e *Engine) splitAt(position int, before Side) {
	e.groups, position = make([]Group, e.n), position-e.First()
	for b := range e.Blocks() {
		group := NewGroup(firstSaddlePart, Lead)
		if !b.Spans && (before == Lead && b.Lo >= position || before == Trail && b.Hi <= position) {
			group = NewGroup(firstSaddlePart, Trail)
		}
		for i := b.Lo; i < b.Hi; i++ {
			e.groups[i] = group
		}
	}
}

// ReviewGroups merges the groups if new values of M join parts or sides that were
// apart. It overwrites scratch.
func (e *Engine) ReviewGroups(scratch *Vec) {
	if e.groups == nil || e.shard != nil {
		return
	}
	if e.check == nil {
		e.check = e.addStrays
	}
	e.strays = e.Data(scratch)
	e.VisitRows(scratch, e.check)
	switch stray := e.peak(scratch); {
	case stray >= withinTrail:
		e.groups, e.isSaddle = nil, false
	case stray >= acrossParts:
		e.parts = firstSaddlePart + 1
		for i, g := range e.groups {
			e.groups[i] = NewGroup(firstSaddlePart, g.Side())
		}
	}
}

// The kinds of entry that break the groups.
const acrossParts, withinTrail = 1, 2

func (e *Engine) addStrays(i int, col []int32, val []float64) {
	own, worst := e.groups[i], 0.0
	for k, j := range col {
		switch other := e.groups[j]; {
		case val[k] == 0:
		case own.Side() == Trail && other.Side() == Trail:
			worst = withinTrail
		case own.Part() != other.Part(), own.Part() == EmptyPart:
			worst = max(worst, acrossParts)
		}
	}
	e.strays[i] = worst
}
