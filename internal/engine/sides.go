package engine

import (
	"math"
	"slices"
)

// Side is a part of the unknowns of a saddle problem: one whose M is zero in the
// rows and columns of Trail, as for a game or the multipliers of constraints.
// The sides may come in any order. Any other problem is all Lead.
type Side uint8

// The sides.
const (
	Both Side = iota
	Lead
	Trail
)

// sides tells which side each tile is on.
type sides struct {
	// turns lists where the side changes. It starts as Lead.
	turns    []int
	isSaddle bool
	side     Side // of the next operations
	structure
	sizer rowSizer
}

// initSides finds the groups, and lets the tiles follow their sides unless those
// would make too many short tiles.
func (e *Engine) initSides() {
	e.findGroups()
	most := 4096 + e.n/32
	for i, side := 0, Lead; i < len(e.groups) && len(e.turns) <= most; i++ {
		if e.groups[i].Side() != side {
			e.turns, side = append(e.turns, i), e.groups[i].Side()
		}
	}
	if len(e.turns) > most {
		e.turns = nil
	}
	e.isSaddle = len(e.turns) > 0
	if world := e.World(); world != nil { // there is no queue yet for MaxOf to run
		e.isSaddle = world.MaxOf(float64(len(e.turns))) > 0
	}
}

// On confines the operations that are queued from now on to one side. A product
// still reads all of its argument. Products and projections on Trail are not
// counted, since each goes with one on Lead.
func (e *Engine) On(side Side) {
	if e.isSaddle {
		e.side = side
	}
}

// IsSaddle reports whether there are tiles on Trail.
func (e *Engine) IsSaddle() bool { return e.isSaddle }

// skips reports whether an operation on s leaves out what lies on other.
func (s Side) skips(other Side) bool { return s != Both && s != other }

func (e *Engine) sideOf(coordinate int) Side {
	passed, _ := slices.BinarySearch(e.turns, coordinate+1)
	return Lead + Side(passed%2)
}

// sideEnd returns where the run of one side that holds a coordinate ends.
func (e *Engine) sideEnd(coordinate int) int {
	if passed, _ := slices.BinarySearch(e.turns, coordinate+1); passed < len(e.turns) {
		return e.turns[passed]
	}
	return e.n
}

// count adds an operation on the current side to a tally.
func (e *Engine) count(tally *int) {
	if e.side != Trail {
		*tally++
	}
}

// BlockNorm estimates the norm of the block of DMD with the columns of Lead and
// the rows of a side, as Lipschitz does. It multiplies by M only, since in a
// monotone saddle problem the two coupling blocks mirror each other. It
// overwrites u and v.
func (e *Engine) BlockNorm(rows Side, w Metric, u, v *Vec) (norm float64) {
	defer e.On(Both)
	e.Zero(v)
	e.On(Lead)
	e.NoiseIn(v, w)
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
