//go:build mpi

package mpi_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/host/launcher"
	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/internal/testkit/scripttest"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/mpi"
	"github.com/varineq/varineq/solvers"
)

// TestMain makes the test binary a rank when a launcher has started it with a role.
func TestMain(m *testing.M) {
	role := roles[os.Args[len(os.Args)-1]]
	if role == nil || launcher.Rank() < 0 {
		os.Exit(m.Run())
	}
	if err := role(); err != nil {
		fmt.Fprintf(os.Stderr, "rank %d: %v\n", launcher.Rank(), err)
		os.Exit(1)
	}
}

// launch runs a job of the test binary, and interrupts it if it hangs.
func launch(t *testing.T, mpirun, ranks, transport, role string) (output string, err error) {
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, mpirun, "-n", ranks, os.Args[0], role)
	cmd.Env = append(os.Environ(), scripttest.MPIEnv(transport)...)
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	out, err := cmd.CombinedOutput()
	return string(out), cmp.Or(ctx.Err(), err)
}

func TestRanksWithTheirOwnRows(t *testing.T) {
	for _, transport := range transports {
		for _, ranks := range rankCounts {
			if out, err := launch(t, ownLauncher, ranks, transport, "rows"); err != nil {
				t.Errorf("%s ranks over %s: %v\n%s", ranks, transport, err, out)
			}
		}
	}
}

const n = 60

// badlyScaled returns D(I + skew·K)D, so that auto must scale across the ranks.
func badlyScaled(skew float64) *mat.Dense {
	rng := rand.New(rand.NewPCG(1, 2))
	m, d := mat.NewDense(n, n, nil), looptest.Normal(rng, n)
	for i := range n {
		m.Set(i, i, math.Exp(d[i]))
		j := rng.IntN(n)
		v := skew * rng.NormFloat64() * math.Exp((d[i]+d[j])/2)
		m.Set(i, j, m.At(i, j)+v)
		m.Set(j, i, m.At(j, i)-v)
	}
	return m
}

func rowsOf(m *mat.Dense, first int) func(int) ([]int64, []float64) {
	return func(i int) (col []int64, val []float64) {
		for j, v := range m.RawRowView(first + i) {
			if v != 0 {
				col, val = append(col, int64(j)), append(val, v)
			}
		}
		return col, val
	}
}

func checkAsRank(world *mpi.World) error {
	// Of three ranks, the middle one owns nothing.
	cuts := [][]int{{0, n}, {0, 7, n}, {0, 41, 41, n}}[world.Size()-1]
	lo, hi := cuts[world.Rank()], cuts[world.Rank()+1]
	q, simplex := looptest.Normal(rand.New(rand.NewPCG(3, 4)), n), plain.Must(kernel.NewSimplex(5))
	for _, skew := range []float64{0.05, 2, 8} {
		m := badlyScaled(skew)
		f := plain.Must(world.NewAffine(hi-lo, rowsOf(m, lo), q[lo:hi]))
		for _, sets := range [][2]kernel.Set{{kernel.Orthant(), kernel.Orthant()}, {simplex, plain.Must(mpi.Span(simplex))}} {
			settings, want, x := solvers.Settings{Tol: 1e-11}, make([]float64, n), make([]float64, hi-lo)
			alone := plain.Must(solvers.Solve(context.Background(), plain.Must(kernel.NewAffine(m, q)), sets[0], want, settings))
			s := plain.Must(solvers.New(f, sets[1], hi-lo, settings))
			var together solvers.Result
			allocs := testing.AllocsPerRun(4, func() { clear(x); together = plain.Must(s.Solve(context.Background(), x)) })
			s.Close()
			if together.Status != solvers.Converged || !floats.EqualApprox(x, want[lo:hi], 1e-7) || math.Abs(together.ResidualScale/alone.ResidualScale-1) > 1e-12 || allocs > 0 {
				return fmt.Errorf("skew %g: got %+v with %v allocations, and alone %+v", skew, together, allocs, alone)
			}
		}
	}
	return checkFailures(world, lo, hi, q)
}

// checkFailures has only the last rank go wrong.
func checkFailures(world *mpi.World, lo, hi int, q []float64) error {
	isLast, m := world.Rank() == world.Size()-1, badlyScaled(1)
	f := plain.Must(world.NewAffine(hi-lo, rowsOf(m, lo), q[lo:hi]))
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	x, rows := make([]float64, hi-lo), rowsOf(m, lo)
	endless := solvers.Settings{Tol: solvers.NoTol, MaxIter: math.MaxInt, Progress: func(p solvers.Progress) {
		if isLast && p.Iterations > 20 {
			cancel()
		}
	}}
	if result := plain.Must(solvers.Solve(ctx, f, kernel.Orthant(), x, endless)); result.Status != solvers.Interrupted {
		return fmt.Errorf("a cancelled solve ended as %s", result.Status)
	}
	if isLast {
		x[0], rows = math.NaN(), func(int) ([]int64, []float64) { return []int64{n}, []float64{1} }
	}
	_, startErr := solvers.Solve(context.Background(), f, kernel.Orthant(), x, solvers.Settings{})
	_, rowErr := world.NewAffine(hi-lo, rows, nil)
	if both := fmt.Sprint(startErr, rowErr); !strings.Contains(both, "is NaN") || !strings.Contains(both, "has column 60") {
		return errors.New("the errors are " + both)
	}
	return nil
}
