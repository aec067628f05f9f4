package multilevel

import (
	"cmp"
	"math"

	"github.com/varineq/varineq/internal/multigrid"
)

const (
	// While the fixed unknowns change, a round leaves roughShare of the error. Where
	// two cycles do that, one is enough. Creeping rounds check that every auditGap.
	roughShare, auditGap = 0.1, 8
	// If that has once taken over slowCycles, some errors hide from a short solve.
	slowCycles = 8
	// Once they stay, it leaves a margin of what the tolerance allows, since the
	// driver's tests cost more than a cycle. But it leaves at least finestShare.
	margin, finestShare = 0.03, 1e-5
	// Within nearShortfall of the tolerance, one in fewSwitches may still change.
	nearShortfall, fewSwitches = 300, 10000
	// The limit on the cycles of a round doubles whenever it is reached.
	firstMaxCycles, maxDoublings = 100, 3
	// In the first openingRounds the residual rises, as the load gathers at the edge
	// of the contact. Later, a round that leaves creepShare of its square is creeping.
	openingRounds, creepShare = 3, 0.25
	// A step may be as short as the huge one along the null space of a floating body
	// needs. One that has freed more than Newton's method would is given up sooner.
	shortestStep, shortestBoldStep = 1e-18, 0.1
	// The rounds end when the residual has not halved for leastPatience of them and
	// half of all so far, or after so many failures in a row.
	leastPatience, maxFailures = 40, 3
	tenDigits                  = 1e-10
)

// course is what the rounds of one solve have learnt.
type course struct {
	rounds, doublings int
	// mostCycles is the most that a round has taken. If allowance is not zero, the
	// first round that needs so many ends the course.
	mostCycles, allowance int
	// quick means that one cycle a round is enough, and slow that it never will be.
	quick, slow bool
	// stumbled means that the last step had to be shortened.
	stumbled bool
	// settled means that the last round has changed no fixed unknown.
	settled bool

	// The last squared residual, the largest, and the last one that was a halving.
	squares, peak, mark float64
	markedAt            int
	failures            int
}

// ending is why there is no use in more rounds.
type ending int

const (
	goesOn ending = iota
	atRoundingError
	noProgress
	// unbounded means that nothing stops a move along the null space, which newton
	// has not taken.
	unbounded
)

// round takes one step of Newton's method, from a point that misses the
// tolerance by the factor shortfall.
func (c *course) round(m *newton, shortfall float64, stop func() bool) ending {
	if c.rounds == 0 || c.stumbled {
		m.relax()
	}
	squares, _ := m.loop.Sum((*newton).press)
	creeps := c.rounds >= openingRounds && squares > creepShare*c.squares
	// Freeing more than Newton's method does may spoil the descent.
	shortest := shortestStep
	if !c.stumbled && m.front.mode != nil {
		shortest = shortestBoldStep
		m.front.advance()
		if creeps {
			m.lift()
		}
	}
	// What the hierarchy has fixed at first belongs to an earlier solve.
	switched := m.hierarchy.Fix(m.fixed)
	settled := switched == 0 && c.rounds > 0

	goal := multigrid.Goal{Reduction: roughShare, MaxSteps: c.maxCycles(), Stop: stop}
	if !c.stumbled && (settled || shortfall < nearShortfall && switched < m.a.Dim()/fewSwitches) {
		goal.Reduction = min(max(margin/shortfall, finestShare), roughShare)
	} else if c.quick && (!creeps || c.rounds%auditGap != 0) {
		goal.MaxSteps = 1
	}
	solution := m.krylov.Solve(m.step, m.g, goal)
	if solution.Steps > 1 && !settled {
		c.slow = c.slow || solution.Steps > slowCycles
		c.quick = solution.Steps == 2 && !c.slow
	}
	if solution.IsNull {
		shortest = shortestStep
	}
	length := m.search(shortest, stop)
	if solution.IsNull && length == 1 {
		return unbounded
	}
	if c.stumbled = length < 1; length > 0 {
		m.take(length)
	}
	c.mostCycles = max(c.mostCycles, solution.Steps)
	ranOut := solution.Steps == c.maxCycles()
	if ranOut && c.allowance > 0 {
		return noProgress
	}
	if ranOut && c.doublings < maxDoublings {
		c.doublings++
	}
	return c.review(squares, settled, length == 0 || ranOut && solution.Left > 0.5)
}

func (c *course) maxCycles() int { return cmp.Or(c.allowance, firstMaxCycles<<c.doublings) }

// review takes note of a round that began with a squared residual.
func (c *course) review(squares float64, settled, failed bool) ending {
	if c.rounds++; c.rounds <= openingRounds || squares < c.mark/4 {
		c.mark, c.markedAt = squares, c.rounds
	}
	// A residual that stays after a linear solve, or after it has lost many digits,
	// is rounding error.
	c.peak = max(c.peak, squares)
	stagnant := squares == 0 || c.markedAt < c.rounds && (c.settled && settled && !(squares < c.squares/4) || squares < tenDigits*tenDigits*c.peak)
	if c.failures++; !failed && !stagnant {
		c.failures = 0
	}
	c.squares, c.settled = squares, settled
	switch {
	case c.failures >= maxFailures && stagnant:
		return atRoundingError
	case c.failures >= maxFailures || c.rounds-c.markedAt > max(leastPatience, c.rounds/2) || math.IsNaN(squares):
		return noProgress
	}
	return goesOn
}
