package multigrid

import (
	"math"
	"slices"
)

// sumRounding is the share of its diagonal by which the sum of a row may be off,
// in a matrix that was written with few digits.
const sumRounding = 1e-5

// mostly reports whether test holds for three quarters of a sample of the numbers
// below count.
func mostly(count int, test func(k int) bool) bool {
	const samples = 101
	passes := 0
	for k := range samples {
		if test((2*k + 1) * count / (2 * samples)) {
			passes++
		}
	}
	return 4*passes > 3*samples
}

// findBlock returns how many neighbouring unknowns make a node.
func findBlock(a *Matrix) int {
	for block := MaxBlock; block > 1; block-- {
		if a.n%block == 0 && mostly(a.n/block, func(node int) bool { return sharesNeighbours(a, node, block) || translatesFreely(a, node, block) }) {
			return block
		}
	}
	return 1
}

// sharesNeighbours reports whether all rows of a node couple to the same nodes.
func sharesNeighbours(a *Matrix, node, block int) bool {
	var first []int
	for i := node * block; i < (node+1)*block; i++ {
		var nodes []int
		offsets, _ := a.Row(i)
		for _, offset := range offsets {
			nodes = append(nodes, (i+int(offset))/block)
		}
		slices.Sort(nodes)
		if nodes = slices.Compact(nodes); first != nil && !slices.Equal(nodes, first) {
			return false
		}
		first = nodes
	}
	return true
}

// translatesFreely reports whether the unknowns of a node act on each other's kind,
// and yet shifting all of one kind puts no force on the others. It tells the nodes of
// a truss, whose bars along an axis couple one kind only.
func translatesFreely(a *Matrix, node, block int) (coupled bool) {
	for i := node * block; i < (node+1)*block; i++ {
		var sums [MaxBlock]float64
		offsets, val := a.Row(i)
		for k, offset := range offsets {
			if int(offset)%block != 0 {
				sums[(i+int(offset))%block] += val[k]
				coupled = coupled || val[k] > 0
			}
		}
		if slices.ContainsFunc(sums[:], func(sum float64) bool { return math.Abs(sum) > sumRounding*a.Diagonal(i) }) {
			return false
		}
	}
	return coupled
}

// isDiffusive reports whether the entries beside the diagonal are negative for the
// most part, so that there is only one slow mode. signs, if not nil, turns some
// unknowns round.
func isDiffusive(a *Matrix, signs []float64) bool {
	const positiveShare = 0.1
	return mostly(a.n, func(i int) bool {
		var positive, all float64
		offsets, val := a.Row(i)
		for k, offset := range offsets {
			if d := a.Diagonal(i + int(offset)); offset != 0 && d > 0 {
				v := val[k] / math.Sqrt(d)
				if signs != nil {
					v *= signs[i] * signs[i+int(offset)]
				}
				positive, all = positive+max(v, 0), all+math.Abs(v)
			}
		}
		return positive <= positiveShare*all
	})
}

// orientation returns signs for the unknowns with which each is pulled along by
// those before it. They undo units that are negative.
func orientation(a *Matrix) []float64 {
	signs := zeros[float64](a.n)
	for i := range signs {
		pull := 0.0
		offsets, val := a.Row(i)
		for k, offset := range offsets {
			pull -= val[k] * signs[i+int(offset)]
		}
		if signs[i] = 1; pull < 0 {
			signs[i] = -1
		}
	}
	return signs
}

// hasNoNegativeSum reports whether the rows add up as those of a differential
// operator do when all unknowns have the same units: to zero, or to more where
// there is mass or a boundary.
func hasNoNegativeSum(a *Matrix) bool {
	negative, _ := a.sum(func(lo, hi int) (negative, _ float64) {
		for i := lo; i < hi; i++ {
			sum := sumRounding * a.Diagonal(i)
			_, val := a.Row(i)
			for _, v := range val {
				sum += v
			}
			if sum < 0 {
				return 1, 0
			}
		}
		return 0, 0
	})
	return negative == 0
}
