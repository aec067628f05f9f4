// Package interior is the factorization engine: a primal-dual interior-point
// method for a monotone affine F, with a last step on the face that it finds.
//
// The set is first lifted to intervals and second-order cones, with multipliers
// for all else (lift.go), and the matrix is copied and scaled (matrix.go,
// sides.go, balance.go, problem.go). Each step then solves
//
//	(M + Θ) dz = b
//
// for a diagonal Θ, with two terms of rank one more for each cone (newton.go,
// condense.go).
// The factors are those of a proximal step, M + Θ + R, which exist in any order
// of pivots; a Krylov method takes R out again (krylov.go). path.go and
// direction.go follow the central path, face.go finishes, and ray.go looks for a
// proof that there is no solution.
//
// auto sees two engines. One follows the path (engine.go), and the other tries
// the last step alone, from a first-order point (shortcut.go). They share their
// predictions of time and memory (plan.go, cost.go) and all of their storage.
package interior
