package engine

import (
	"math"
	"slices"

	"github.com/varineq/varineq/internal/convex"
)

// Side is a part of the unknowns of a saddle problem: one whose M is zero from
// some row and column on, as for a game or the multipliers of constraints. Any
// other problem is all Lead.
type Side uint8

// The sides.
const (
	Both Side = iota
	Lead
	Trail
)

// sides tells which side each unknown is on.
type sides struct {
	split int  // where Trail starts
	side  Side // of the next operations
}

func (e *Engine) initSides() { e.split = e.findSplit() }

// On confines the operations that are queued from now on to one side. A product
// still reads all of its argument. Products and projections on Trail are not
// counted, since each goes with one on Lead.
func (e *Engine) On(side Side) { e.side = side }

// IsSaddle reports whether there is a Trail.
func (e *Engine) IsSaddle() bool { return e.split < e.n }

// skips reports whether an operation on s leaves out what lies on other.
func (s Side) skips(other Side) bool { return s != Both && s != other }

func (e *Engine) sideOf(coordinate int) Side {
	if coordinate < e.split {
		return Lead
	}
	return Trail
}

// count adds an operation on the current side to a tally.
func (e *Engine) count(tally *int) {
	if e.side != Trail {
		*tally++
	}
}

// findSplit returns where Trail starts, which must be between blocks of the set.
func (e *Engine) findSplit() int {
	if e.affine == nil || e.shard != nil || e.affine.Survey().Split == 0 {
		return e.n
	}
	split := e.affine.Survey().Split
	p := &e.pieces[slices.IndexFunc(e.pieces, func(p convex.Piece) bool { return p.Hi >= split })]
	if p.Local == nil {
		return p.Hi
	}
	return p.Lo + p.Local.NextBound(split-p.Lo)
}

// BlockNorm estimates the norm of the block of DMD with the columns of Lead and
// the rows of a side, as Lipschitz does. It multiplies by M only, since in a
// monotone saddle problem the two coupling blocks mirror each other. It
// overwrites u and v.
func (e *Engine) BlockNorm(rows Side, w Metric, u, v *Vec) (norm float64) {
	defer e.On(Both)
	e.Zero(v)
	e.On(Lead)
	e.noiseIn(v, w)
	length := math.Sqrt(e.WeightedDot(v, v, w).Value())
	for product := 0; product < 2*e.powerRounds() && length > 0; product++ {
		e.On(Both)
		e.Zero(u)
		e.On([2]Side{rows, Lead}[product%2])
		e.MulVec(u, v)
		e.Scale(u, 1/e.Unit()/length, u)
		e.Weigh(u, w)
		length = math.Sqrt(e.WeightedDot(u, u, w).Value())
		norm, u, v = max(norm, length), v, u
	}
	return normMargin * norm * e.Unit()
}

// sideEnd returns where the run of one side that holds a coordinate ends.
func (e *Engine) sideEnd(coordinate int) int {
	if coordinate < e.split {
		return e.split
	}
	return e.n
}
