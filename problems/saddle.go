package problems

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/sparse"
)

// game is a zero-sum game with a random payoff A: min over x, max over y of yᵀAx,
// each on the unit simplex. The first half of the unknowns is x.
func game(size int, rng *rand.Rand) (*Problem, error) {
	k := size / 2
	a, err := randomMatrix(k, k, rng)
	if err != nil {
		return nil, err
	}
	f, err := kernel.NewSaddle(nil, a, nil)
	if err != nil {
		return nil, err
	}
	simplex, err := kernel.NewSimplex(1)
	if err != nil {
		return nil, err
	}
	set, err := kernel.NewBlocks(simplex, k)
	return &Problem{F: f, Set: set, Start: filled(2*k, 1/float64(k))}, err
}

// lp is the linear program min cᵀx with Ax ≤ b and x ≥ 0, as a skew LCP in x and
// the multipliers, which are 3/8 of the unknowns. b and c are made from a
// solution with about half of its entries positive.
func lp(size int, rng *rand.Rand) (*Problem, error) {
	rows := max(3*size/8, 1)
	a, err := randomMatrix(rows, size-rows, rng)
	if err != nil {
		return nil, err
	}
	f, err := kernel.NewSaddle(nil, a, nil)
	if err != nil {
		return nil, err
	}
	solution, slack, q := huge.Floats(size), huge.Floats(size), huge.Floats(size)
	for i := range solution {
		if rng.IntN(2) == 0 {
			solution[i] = uniform(rng, 0.1, 1)
		} else {
			slack[i] = uniform(rng, 0.1, 1)
		}
	}
	f.Eval(q, solution)
	for i := range q {
		q[i] = slack[i] - q[i]
	}
	clear(solution)
	return &Problem{F: f, Set: kernel.Orthant(), Start: solution}, f.SetQ(q)
}

// randomMatrix returns standard normal entries: all of them up to a million, and
// beyond that ten in each column.
func randomMatrix(rows, cols int, rng *rand.Rand) (mat.Matrix, error) {
	const denseLimit, perColumn = 1_000_000, 10
	if rows*cols <= denseLimit {
		data := make([]float64, rows*cols)
		for i := range data {
			data[i] = rng.NormFloat64()
		}
		return mat.NewDense(rows, cols, data), nil
	}
	count := perColumn * cols
	entries := triplet.List{Row: make([]int32, 0, count), Col: make([]int32, 0, count), Val: make([]float64, 0, count)}
	for k := range count {
		entries.Add(rng.IntN(rows), k/perColumn, rng.NormFloat64())
	}
	return sparse.FromTriplets(rows, cols, entries.Row, entries.Col, entries.Val)
}
