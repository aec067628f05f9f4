package bench

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/varineq/varineq/internal/pde"
	"github.com/varineq/varineq/internal/timing"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
)

// petscGridDriver has the fastest settings that we found: one Newton step on each
// coarser grid, rough linear solves, and one sweep of SOR as the smoother.
var petscGridDriver = driver{
	name: "PETSc vinewtonrsls, grid sequencing, geometric multigrid", source: "petsc_grid.c", library: "PETSc ompi-c",
	packages: "gcc pkg-config libpetsc-real-dev", link: "-lm",
	args: strings.Fields("-snes_linesearch_type basic -ksp_type cg -ksp_rtol 1e-2 -pc_type mg -mg_levels_ksp_type richardson -mg_levels_ksp_max_it 1"),
}

// largeSolve is a whole solve from zero, with the choice of the format and all set-up.
type largeSolve struct {
	seconds float64
	x       []float64
	f       *kernel.Affine
}

// solveLarge takes the median of up to three solves, or fewer if they are long.
func (r *race) solveLarge(p pde.Problem, settings solvers.Settings) (s largeSolve, err error) {
	const enough = 4 // seconds
	set, err := kernel.NewBox(p.Lower, p.Upper)
	if slices.Min(p.Lower) == slices.Max(p.Lower) && slices.Min(p.Upper) == slices.Max(p.Upper) {
		set, err = kernel.NewInterval(p.Lower[0], p.Upper[0])
	}
	var times []float64
	for err == nil && len(times) < min(r.turns(), 3) && (len(times) != 1 || times[0] < enough) {
		s = largeSolve{x: make([]float64, len(p.Q))}
		debug.FreeOSMemory()
		began, result := time.Now(), solvers.Result{}
		if s.f, err = kernel.NewAffine(p.M, p.Q); err == nil {
			result, err = solvers.Solve(context.Background(), s.f, set, s.x, settings)
		}
		if times = append(times, time.Since(began).Seconds()); err == nil && result.Status != solvers.Converged {
			err = fmt.Errorf("a solve of %d unknowns ended as %s", len(p.Q), result.Status)
		}
		s.seconds = timing.Median(slices.Clone(times))
	}
	return s, err
}

// inProducts records how many bare products a whole solve is worth.
func (r *race) inProducts(name string, p pde.Problem, target float64) error {
	s, err := r.solveLarge(p, solvers.Settings{Workers: peerWorkers})
	if err := cmp.Or(err, r.putCSR(p.M, p.Q)); err != nil {
		return err
	}
	return r.against(csrDriver, peerWorkers, productOf(s.f), 1e-9, entry{name + ": auto solve", s.seconds, target})
}

func (r *race) membrane() (err error) {
	for _, size := range []struct {
		name string
		n    int
	}{{"1e6", 1e6}, {"4e6", 4e6}, {"1.6e7", 1.6e7}} {
		err = cmp.Or(err, r.inProducts("membrane, "+size.name, pde.Membrane(size.n/r.shrink, seeded(1)), 500))
	}
	return err
}

func (r *race) mesh() error {
	return r.inProducts("mesh, 1e6", pde.Mesh(1e6/r.shrink, seeded(1)), 600)
}

func (r *race) rock() error {
	return r.inProducts("rock, 1e6", pde.Rock(1e6/r.shrink, seeded(1)), 4000)
}

func (r *race) beam() error {
	return r.inProducts("beam, 1e6", pde.Beam(1e6/r.shrink, seeded(1)), 4000)
}

// geometric sets the membrane against PETSc, which is given the grid as well.
func (r *race) geometric() error {
	for _, cells := range []int{1024, 2048} {
		// PETSc needs a side that it can halve.
		k := cells>>int(math.Log2(float64(r.shrink))/2) - 1
		p := pde.Membrane(k*k, seeded(1))
		s, err := r.solveLarge(p, solvers.Settings{Workers: 1})
		if err := cmp.Or(err, r.put(map[string]any{"x": p.Q})); err != nil {
			return err
		}
		work := fmt.Sprintf("membrane %d×%d: auto solve, one core", cells-1, cells-1)
		if err := r.against(petscGridDriver, 1, s.x, 1e-4, entry{work, s.seconds, 1 / 2.5}); err != nil {
			return err
		}
	}
	return nil
}

// grids checks that handing over never costs much, on problems that suit it less.
func (r *race) grids() error {
	n, rng := 250_000/r.shrink, seeded(1)
	square, cube := slices.Repeat([]int{pde.Side(n)}, 2), slices.Repeat([]int{int(math.Cbrt(float64(n)))}, 3)
	for _, c := range []struct {
		name string
		p    pde.Problem
	}{
		{"anisotropy of 100, 2.5e5", pde.Stencil(square, pde.Axial(0, 1, 100), rng)},
		{"9 points, 2.5e5", pde.Stencil(square, pde.Full, rng)},
		{"3-d grid, 2.5e5", pde.Stencil(cube, pde.Axial(0, 1, 1, 1), rng)},
		{"chain, 2.5e4", pde.Stencil([]int{n / 10}, pde.Axial(0, 1), rng)},
		{"random tree, 2.5e5", pde.Graph(n, func(join func(i, j int, weight float64)) {
			for i := 1; i < n; i++ {
				join(i, rng.IntN(i), 1)
			}
		}, rng)},
		{"small-world graph, 2.5e5", pde.Graph(n, func(join func(i, j int, weight float64)) {
			for i := 1; i < n; i++ {
				if join(i, i-1, 1); i%100 == 0 {
					join(i, rng.IntN(i), 1)
				}
			}
		}, rng)},
	} {
		ours, err := r.solveLarge(c.p, solvers.Settings{Workers: peerWorkers})
		firstOrder, otherErr := r.solveLarge(c.p, solvers.Settings{Workers: peerWorkers, FirstOrder: true})
		if err := cmp.Or(err, otherErr, crossCheck("first-order auto", firstOrder.x, ours.x, 1e-2)); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		r.record(entry{c.name + ": auto solve", ours.seconds, 2}, "auto, first-order", firstOrder.seconds)
	}
	return nil
}
