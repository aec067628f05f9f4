package kernel

import (
	"fmt"
	"math"

	"github.com/varineq/varineq/internal/convex"
)

// Set is a closed convex set that is not empty.
//
// The built-in sets keep copies of the slices that they were made from, are
// safe for concurrent use, and let dst be x. Those that are made from numbers
// alone exist in every dimension.
type Set interface {
	// Project stores the point of the set nearest to x in dst. A solver passes
	// slices of the same length that do not overlap, on the goroutine that
	// called Solve. Project must leave x as it is, and keep neither slice.
	Project(dst, x []float64)
}

// SetFunc makes a Set of a function that projects onto it.
type SetFunc func(dst, x []float64)

// Project calls f(dst, x).
func (f SetFunc) Project(dst, x []float64) { f(dst, x) }

// Free returns the whole space, over which the problem is the equation F(x) = 0.
func Free() Set { return convex.Interval{Lower: math.Inf(-1), Upper: math.Inf(1)} }

// Orthant returns {x ≥ 0}, over which the problem is one of complementarity.
func Orthant() Set { return convex.Interval{Lower: 0, Upper: math.Inf(1)} }

// NewInterval returns {lower ≤ xᵢ ≤ upper}. A lower bound of −1e20 or less and an
// upper one of 1e20 or more are infinite, unless both lie that far out on the
// same side.
func NewInterval(lower, upper float64) (Set, error) { return named(convex.NewInterval(lower, upper)) }

// NewBox returns {lower[i] ≤ xᵢ ≤ upper[i]}. The bounds may be infinite, as for
// [NewInterval], and one of the slices may be nil for no bounds on that side.
func NewBox(lower, upper []float64) (Set, error) { return named(convex.NewBox(lower, upper)) }

// NewSimplex returns {x ≥ 0, Σxᵢ = radius}.
func NewSimplex(radius float64) (Set, error) { return named(convex.NewSimplex(radius)) }

// NewBall returns {‖x‖₂ ≤ radius}.
func NewBall(radius float64) (Set, error) { return named(convex.NewBall(radius)) }

// NewL1Ball returns {‖x‖₁ ≤ radius}.
func NewL1Ball(radius float64) (Set, error) { return named(convex.NewL1Ball(radius)) }

// NewHalfSpace returns {⟨normal, x⟩ ≤ offset}.
func NewHalfSpace(normal []float64, offset float64) (Set, error) {
	return named(convex.NewPlane(normal, offset, false))
}

// NewHyperplane returns {⟨normal, x⟩ = offset}.
func NewHyperplane(normal []float64, offset float64) (Set, error) {
	return named(convex.NewPlane(normal, offset, true))
}

// NewCone returns the second-order cone {‖(x₂, x₃, …)‖₂ ≤ μx₁}, for μ ≥ 0.
func NewCone(mu float64) (Set, error) { return named(convex.NewCone(mu)) }

// NewCones returns the product of len(mu) cones of the given size, each with its
// own μ. With a size of 3 they are the friction cones of contacts.
func NewCones(mu []float64, size int) (Set, error) { return named(convex.NewCones(mu, size)) }

// NewBlocks returns the set in which every run of size entries lies in set.
func NewBlocks(set Set, size int) (Set, error) { return named(convex.NewBlocks(set, size)) }

// NewSeparable declares that a caller's own set is a product of blocks of size
// entries: that its Project treats each run of that many entries apart from the
// others. With a size of 1 that means each entry. The blocks may differ, and
// Project is still called on all of them at once.
//
// A solver can then give each block a step of its own, which takes far fewer
// iterations if the unknowns have different units.
func NewSeparable(set Set, size int) (Set, error) { return named(convex.NewSeparable(set, size)) }

// NewProduct returns the set in which the first sizes[0] entries lie in sets[0],
// the next sizes[1] in sets[1], and so on. Neighbours of the same kind and size
// are projected together, by vector loops. If a caller's own set is among the
// sets, the product asks of its callers what that set does.
func NewProduct(sets []Set, sizes []int) (Set, error) {
	factors := make([]convex.Set, len(sets))
	for i, set := range sets {
		factors[i] = set
	}
	return named(convex.NewProduct(factors, sizes))
}

// named puts the package's name before an error.
func named[S convex.Set](set S, err error) (Set, error) {
	if err != nil {
		return nil, fmt.Errorf("kernel: %w", err)
	}
	return set, nil
}
