//go:build mpi

// Command mpi solves one LCP of which each rank holds its own rows:
//
//	go build -tags mpi -o build/rows ./examples/mpi && mpirun -n 2 build/rows
package main

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/mpi"
	"github.com/varineq/varineq/solvers"
)

func main() {
	world, err := mpi.Init()
	if err != nil {
		log.Fatal(err)
	}
	err = solve(world)
	if world.Close(); err != nil {
		log.Fatal(err)
	}
}

func solve(world *mpi.World) error {
	const rows = 1000 // on each rank
	first, n := int64(world.Rank()*rows), int64(world.Size()*rows)
	// M is tridiag(−1, 3, −1).
	row := func(i int) (col []int64, val []float64) {
		for k, v := range []float64{-1, 3, -1} {
			if j := first + int64(i+k-1); j >= 0 && j < n {
				col, val = append(col, j), append(val, v)
			}
		}
		return col, val
	}
	f, err := world.NewAffine(rows, row, slices.Repeat([]float64{-1}, rows))
	if err != nil {
		return err
	}
	x := make([]float64, rows)
	result, err := solvers.Solve(context.Background(), f, kernel.Orthant(), x, solvers.Settings{Workers: world.Cores()})
	if err == nil && world.Rank() == 0 {
		fmt.Printf("%s; rank 0 has x from %.4f to %.4f\n", result.Status, x[0], x[rows-1])
	}
	return err
}
