package kernel

import "gonum.org/v1/gonum/mat"

// Constraints are the linear constraints Lower ≤ Ax ≤ Upper, on top of a set.
//
// A solver meets them through one multiplier yᵢ for each row: it solves the
// larger problem in (x, y) whose first part has the operator F(x) + Aᵀy. So yᵢ
// is positive where row i is at its upper bound, and negative at its lower one.
//
// A solver copies the bounds when it is made and may share A, which must not
// change while it is in use. Its Update takes new values for both.
type Constraints struct {
	A mat.Matrix
	// Lower and Upper hold one bound for each row, and may be infinite, as for
	// [NewInterval]. Equal bounds make an equality. A nil slice means no bound on
	// that side.
	Lower, Upper []float64
}
