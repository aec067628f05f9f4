//go:build mpi

package mpi_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/internal/testkit/plant"
	"github.com/varineq/varineq/mpi"
	"github.com/varineq/varineq/solvers"
)

func TestStatusesAreTrueInAnyUnitsAcrossRanks(t *testing.T) {
	if out, err := launch(t, ownLauncher, "2", transports[0], "units"); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}

// share returns the unknowns of one of two ranks, as a problem that has only a set.
func share(p *plant.Problem, rank int) (part *plant.Problem, lo, hi int) {
	cuts := []int{0, len(p.X) / 2, len(p.X)}
	if len(p.Blocks) == 0 {
		lo, hi = cuts[rank], cuts[rank+1]
		return &plant.Problem{Lower: p.Lower[lo:hi], Upper: p.Upper[lo:hi]}, lo, hi
	}
	blocks := [][]plant.Block{p.Blocks[:len(p.Blocks)/2], p.Blocks[len(p.Blocks)/2:]}[rank]
	return &plant.Problem{Blocks: blocks}, blocks[0].Lo, blocks[len(blocks)-1].Hi
}

func checkUnitsAsRank(world *mpi.World) error {
	var failures []error
	families := []plant.Family{plant.LCP, plant.Mixed, plant.Game, plant.Cones}
	for seed := range 200 {
		rng := rand.New(rand.NewPCG(uint64(seed), 5))
		p := plant.New(rng, families[seed%len(families)])
		if len(p.Blocks) == 1 {
			continue
		}
		if rng.IntN(2) == 0 {
			p.AddPenalties(rng)
			p.AddHugeBounds(rng)
		}
		p.Rescale(rng)
		part, lo, hi := share(p, world.Rank())
		f, x := plain.Must(world.NewAffine(hi-lo, rowsOf(p.M, lo), p.Q[lo:hi])), make([]float64, hi-lo)
		result := plain.Must(solvers.Solve(context.Background(), f, part.Set(), x, solvers.Settings{MaxIter: 20_000, Workers: 1}))
		quality, worst := plain.Must(solvers.Check(f, part.Set(), x, solvers.Settings{Workers: 1})), 0.0
		for i, v := range x {
			worst = max(worst, math.Abs(v-p.X[lo+i])*p.Unit[lo+i])
		}
		if result.Status != solvers.Converged || !quality.Converged || worst > 1e-3 {
			failures = append(failures, fmt.Errorf("%s %d: %s after %d iterations, with an error of %.2g", p.Family, seed, result.Status, result.Iterations, worst))
		}
	}
	return errors.Join(failures...)
}
