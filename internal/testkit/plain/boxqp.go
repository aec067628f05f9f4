package plain

import "gonum.org/v1/gonum/mat"

// BoxQP returns the minimum of ½xᵀHx + qᵀx over a box, exact but for rounding. H
// must be positive definite. It is block principal pivoting (Júdice and Pires,
// 1994): guess which unknowns are at their bounds, solve for the rest, and swap
// the wrong guesses. Where that does not help, it swaps only the last.
func BoxQP(h mat.Matrix, q, lower, upper []float64) []float64 {
	x, held := make([]float64, len(q)), make([]bool, len(q))
	fewest, patience := len(q)+1, 0
	for {
		solveRest(h, q, x, held)
		var gradient mat.VecDense
		gradient.MulVec(h, mat.NewVecDense(len(x), x))
		var wrong []int
		for i, v := range x {
			if g := gradient.AtVec(i) + q[i]; v < lower[i] || v > upper[i] || held[i] && (g < 0 && v < upper[i] || g > 0 && v > lower[i]) {
				wrong = append(wrong, i)
			}
		}
		switch patience--; {
		case len(wrong) == 0:
			return x
		case len(wrong) < fewest:
			fewest, patience = len(wrong), 10
		case patience < 0:
			wrong = wrong[len(wrong)-1:]
		}
		for _, i := range wrong {
			x[i], held[i] = min(max(x[i], lower[i]), upper[i]), !held[i]
		}
	}
}

// solveRest makes the gradient zero in the unknowns that are not held.
func solveRest(h mat.Matrix, q, x []float64, held []bool) {
	var free []int
	for i := range x {
		if !held[i] {
			free, x[i] = append(free, i), 0
		}
	}
	if len(free) == 0 {
		return
	}
	var pull mat.VecDense
	pull.MulVec(h, mat.NewVecDense(len(x), x))
	block, rest := mat.NewSymDense(len(free), nil), mat.NewVecDense(len(free), nil)
	for k, i := range free {
		rest.SetVec(k, -q[i]-pull.AtVec(i))
		for l := k; l < len(free); l++ {
			block.SetSym(k, l, h.At(i, free[l]))
		}
	}
	var factors mat.Cholesky
	if !factors.Factorize(block) || factors.SolveVecTo(rest, rest) != nil {
		panic("plain: H is not positive definite")
	}
	for k, i := range free {
		x[i] = rest.AtVec(k)
	}
}
