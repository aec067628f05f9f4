// Package solvers solves monotone variational inequalities: it finds x in a
// closed convex set C with ⟨F(x), y − x⟩ ≥ 0 for every y in C.
//
// [Solve] solves one problem. A [Solver] keeps its workspace and workers, so
// that solving again with a new q or start allocates nothing.
//
// # What converged means
//
// The residual of a point x in C is
//
//	r(x) = s‖x − P(x − F(x)/s)‖₂,
//
// where P projects onto C. It is zero exactly at the solutions. The status is
// [Converged] only if r(x) ≤ max(AbsTol, Tol·scale), with r computed afresh at
// the point returned, on the problem as it was given. With constraints, r is the
// residual of the larger problem in x and the multipliers.
//
// For a *kernel.Affine, s is the largest |Mᵢⱼ|, or 1 if M = 0, and the scale is
// r(P(0)), or r at the start where that is zero. For any other operator s and the
// scale are 1.
//
// One large entry can set s or the scale, and hide all other rows. So unless it
// meets AbsTol, the point of an affine problem must also be right in any units:
//
//   - Each row, or block of the set, holds to 10·Tol of its own terms |M||x| + |q|.
//   - The rows of F together hold to 4·Tol of their load, and so do the constraints.
//   - With constraints over a box, the duality gap is within 10·Tol of its terms.
//
// [Result.FailedTest] and [Result.FailedRow] tell where a point falls short. A
// tolerance that rounding does not allow ends as [Stalled].
package solvers
