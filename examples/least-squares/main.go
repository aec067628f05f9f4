// Command least-squares solves min ‖Bx − c‖ over x ≥ 0 without forming BᵀB, for a
// tall sparse B whose columns have scales from 1e-2 to 1e2. Its test checks the
// answer against an active-set method, and the cost against that of the formed matrix.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
	"github.com/varineq/varineq/sparse"
)

const rows, cols, perRow = 20_000, 300, 6

func main() {
	b, c, _, err := randomProblem()
	if err != nil {
		log.Fatal(err)
	}
	// The gradient of ½‖Bx − c‖² is BᵀBx − Bᵀc.
	f, err := kernel.NewGram(nil, b, nil, constantTerm(b, c))
	if err != nil {
		log.Fatal(err)
	}
	x, _, err := minimize(f)
	if err != nil {
		log.Fatal(err)
	}
	positive, fit := 0, make([]float64, rows)
	for _, v := range x {
		if v > 0 {
			positive++
		}
	}
	b.MulRows(fit, x, nil, 0)
	fmt.Printf("%d of %d unknowns are positive\n", positive, cols)
	fmt.Printf("‖Bx − c‖ is %.1f, and ‖c‖ is %.1f\n", floats.Distance(fit, c, 2), floats.Norm(c, 2))
}

// constantTerm returns −Bᵀc.
func constantTerm(b *sparse.CSR, c []float64) []float64 {
	q := make([]float64, cols)
	b.Transpose().MulRows(q, c, nil, 0)
	floats.Scale(-1, q)
	return q
}

// minimize returns the solution over x ≥ 0, and how many values of F it took.
func minimize(f *kernel.Affine) (x []float64, values int, err error) {
	x = make([]float64, f.Dim())
	result, err := solvers.Solve(context.Background(), f, kernel.Orthant(), x, solvers.Settings{})
	if err == nil && result.Status != solvers.Converged {
		err = fmt.Errorf("the solve ended as %s", result.Status)
	}
	return x, result.NF, err
}

// randomProblem returns noisy data from unknowns of which half are negative.
func randomProblem() (b *sparse.CSR, c, scales []float64, err error) {
	rng := rand.New(rand.NewPCG(1, 2))
	scales, truth := make([]float64, cols), make([]float64, cols)
	for j := range scales {
		scales[j] = math.Pow(10, 4*rng.Float64()-2)
		truth[j] = rng.NormFloat64() / scales[j]
	}
	var (
		row, col []int32
		val      []float64
	)
	c = make([]float64, rows)
	for i := range c {
		c[i] = 0.1 * rng.NormFloat64()
		for range perRow {
			j := rng.IntN(cols)
			v := scales[j] * rng.NormFloat64()
			row, col, val = append(row, int32(i)), append(col, int32(j)), append(val, v)
			c[i] += v * truth[j]
		}
	}
	b, err = sparse.FromTriplets(rows, cols, row, col, val)
	return b, c, scales, err
}
