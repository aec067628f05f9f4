package solvers_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
)

func ExampleSolver_Update() {
	f, err := kernel.NewAffine(mat.NewDense(2, 2, []float64{2, 1, 1, 2}), []float64{-6, -6})
	if err != nil {
		log.Fatal(err)
	}
	s, err := solvers.New(f, kernel.Orthant(), 2, solvers.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	x := make([]float64, 2)
	for _, u := range []solvers.Update{
		{},
		{Upper: []float64{1, 5}},
		{M: mat.NewDense(2, 2, []float64{12, 0, 0, 2})},
		{Lower: []float64{3, 0}},
	} {
		if err := s.Update(u); err != nil {
			fmt.Println(err)
			continue
		}
		result, err := s.Solve(context.Background(), x)
		fmt.Printf("%s %.3f %v\n", result.Status, x, err)
	}
	// Output:
	// converged [2.000 2.000] <nil>
	// converged [1.000 2.500] <nil>
	// converged [0.500 3.000] <nil>
	// solvers: entry 0 of the box: the set is empty: no number lies between the bounds 3 and 1
}

// A string under its weight, with no matrix stored.
func Example_linearProduct() {
	const n = 99
	stiffness := kernel.Func(func(dst, x []float64) {
		for i := range dst {
			if dst[i] = 2 * x[i]; i > 0 {
				dst[i] -= x[i-1]
			}
			if i < n-1 {
				dst[i] -= x[i+1]
			}
		}
	})
	weight := make([]float64, n)
	for i := range weight {
		weight[i] = 8.0 / (n + 1) / (n + 1)
	}
	f, err := kernel.NewMatrixFree(kernel.MatrixFree{N: n, Product: stiffness, Symmetric: true}, weight)
	if err != nil {
		log.Fatal(err)
	}
	x := make([]float64, n)
	result, err := solvers.Solve(context.Background(), f, kernel.Free(), x, solvers.Settings{})
	fmt.Printf("%s: the middle is at %.4f %v\n", result.Status, x[n/2], err)
	// Output: converged: the middle is at -1.0000 <nil>
}
