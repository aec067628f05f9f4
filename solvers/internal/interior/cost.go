package interior

import (
	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/factor"
	"github.com/varineq/varineq/internal/linear"
)

// Times are nanoseconds on a recent core, but fixed, so that no choice depends on
// the machine.
const (
	// A solve along the path takes about so many steps, fewer if M has a full
	// diagonal and there are no cones. The shortcut takes the time of shortcutSteps.
	usualSteps, definiteSteps, shortcutSteps = 25, 17, 5
	// solvesPerStep counts the predictor, the correctors and their refinement.
	solvesPerStep = 3
	// With multipliers, a first-order iteration passes over its vectors more often.
	saddlePasses = 2.25
	// Beyond cachedEntries, a first-order iteration is slower by uncached.
	cachedEntries, uncached = 2e6, 2
	// From sharedEntries on, first-order iterations run on several workers. Much of
	// this engine does not, and so it counts its time as that of assumedWorkers.
	sharedEntries, assumedWorkers = 1e5, 1.5
)

// extent is the size of a lifted problem.
type extent struct {
	unknowns, entries float64
	// coned counts the unknowns in cones.
	coned float64
	// bounded is false if the set is an affine space, and so has one face only.
	bounded bool
}

// measureSet returns the extent of a set in n dimensions, and whether it is built in.
func measureSet(pieces []convex.Piece, n int) (x extent, builtIn bool) {
	x.unknowns, builtIn = float64(n), true
	convex.DoBlocks(pieces, func(b convex.Block) {
		size := float64(b.Hi - b.Lo)
		x.bounded = x.bounded || b.Kind != convex.BoxBlock && b.Kind != convex.PlaneBlock
		switch b.Kind {
		case convex.BoxBlock:
			for i := b.Lo; i < b.Hi && !x.bounded; i++ {
				bounds := b.Bounds(i)
				x.bounded = bounds.Lower < bounds.Upper && (bounds.Lower > -inf || bounds.Upper < inf)
			}
		case convex.ConeBlock:
			x.coned += size
		case convex.SimplexBlock, convex.PlaneBlock, convex.HalfSpaceBlock:
			x.unknowns, x.entries = x.unknowns+1, x.entries+2*size
		case convex.BallBlock:
			x.unknowns, x.entries, x.coned = x.unknowns+size+1, x.entries+2*size, x.coned+size+1
		case convex.L1BallBlock:
			x.unknowns, x.entries = x.unknowns+3*size+1, x.entries+10*size
		case convex.OtherBlock, convex.OwnBlock:
			builtIn = false
		}
	})
	return x, builtIn
}

func (x extent) copyTime() float64 { return 2e4 + 15*x.entries + 50*x.unknowns }

// analysisTime is that of an analysis if there is little fill.
func (x extent) analysisTime() float64 { return 3e4 + 25*x.entries + 350*x.unknowns }

// setupTime is that of all that comes before the first step.
func (x extent) setupTime() float64 {
	return x.copyTime() + x.analysisTime() + 15*x.entries + 250*x.unknowns
}

// passesTime is that of a step, without the factors' part.
func (x extent) passesTime() float64 { return 1e3 + 4*x.entries + 80*x.unknowns + 100*x.coned }

// ownBytes bounds the memory of all but the factors: the matrix, its copy in the
// factors' pattern, the analysis at its peak, and the vectors.
func (x extent) ownBytes() int64 {
	order := x.unknowns + x.coned
	return int64(44*(x.entries+4*x.coned) + 620*order + 16*order*float64(krylovDepth(int(order))))
}

// forecast is what an analysis says of the factors.
type forecast struct {
	factorTime, solveTime float64
	bytes                 int64
}

func forecastOf(a *factor.Analysis) forecast { return forecast{a.Cost, a.SolveCost, a.Bytes} }

func (f forecast) stepTime() float64 { return f.factorTime + solvesPerStep*f.solveTime }

// productOf returns the entries that m stores, and the time of a product with it.
func productOf(m linear.Matrix) (entries, time float64) {
	var parts [3]linear.Matrix
	switch m := m.(type) {
	case nil:
		return 0, 0
	case linear.Partitioned:
		parts[0], parts[1], parts[2] = m.Blocks()
	case linear.Factored:
		parts[0], parts[1], parts[2], _ = m.Factors()
	default:
		rows, _ := m.Dims()
		entries = float64(m.Work(rows))
		return entries, entries * entryTime(m.Format())
	}
	for _, part := range parts {
		partEntries, partTime := productOf(part)
		entries, time = entries+partEntries, time+partTime
	}
	return entries, time
}

func entryTime(format string) float64 {
	switch format {
	case "stencil":
		return 0.05
	case "dense", "diagonals":
		return 0.08
	case "blocks":
		return 0.16
	}
	return 0.4
}
