//go:build mpi

package mpi_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/varineq/varineq/internal/host/launcher"
	"github.com/varineq/varineq/internal/host/machine"
	"github.com/varineq/varineq/internal/testkit/mpihost"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/mpi"
	"github.com/varineq/varineq/solvers"
)

// roles are the programs that the test binary can be as a rank.
var roles = map[string]func() error{
	"rows":  inWorld(checkAsRank),
	"units": inWorld(checkUnitsAsRank),
	"panic": func() error {
		world := plain.Must(mpi.Init())
		defer world.Close()
		return panicOnRankOne(world)
	},
	"panic past a closure": func() error {
		world := plain.Must(mpi.Init())
		defer func() { world.Close() }()
		return panicOnRankOne(world)
	},
	"recover on all": func() (err error) {
		err = errors.New("the panic was lost")
		defer func() {
			if recover() == "everywhere" {
				err = nil
			}
		}()
		defer plain.Must(mpi.Init()).Close()
		panic("everywhere")
	},
	"attach": attachToParts,
	"single": func() error {
		mpihost.Start(mpihost.Single)
		defer mpihost.End()
		plain.Must(mpi.Init()).Close()
		return refuses("MPI_THREAD_SINGLE")(mpi.Attach(mpihost.Split(0)))
	},
	"share": func() error {
		whole, cores := machine.Memory(), runtime.GOMAXPROCS(0)
		world := plain.Must(mpi.Init())
		defer world.Close()
		if share := machine.Memory(); share != whole/2 || machine.Available() > share || world.Cores() != max(cores/2, 1) {
			return fmt.Errorf("one of two ranks has %d of %d bytes, and %d of %d cores", share, whole, world.Cores(), cores)
		}
		return nil
	},
}

func panicOnRankOne(world *mpi.World) error {
	_, err := world.NewAffine(1, func(int) ([]int64, []float64) {
		if world.Rank() == 1 {
			panic("a bad row")
		}
		return nil, nil
	}, nil)
	return err
}

func refuses(cause string) func(*mpi.World, error) error {
	return func(_ *mpi.World, err error) error {
		if err == nil || !strings.Contains(err.Error(), cause) {
			return errors.Join(fmt.Errorf("want an error with %q", cause), err)
		}
		return nil
	}
}

// attachToParts solves one problem on rank 0, and another on all the others.
func attachToParts() error {
	early := refuses("MPI_Init_thread first")(mpi.Attach(0))
	mpihost.Start(mpihost.Funneled)
	defer mpihost.End()
	elsewhere := make(chan error)
	go func() { elsewhere <- refuses("another thread")(mpi.Init()) }()
	if err := errors.Join(early, <-elsewhere, refuses("intracommunicator")(mpi.Attach(mpihost.Null())), refuses("intracommunicator")(mpi.Attach(12345))); err != nil {
		return err
	}
	world := plain.Must(mpi.Attach(mpihost.Split(0)))
	defer world.Close()
	wantSize := 1
	if launcher.Rank() > 0 {
		wantSize = launcher.Size() - 1
	}
	// With M = I and q = 0, the ranks of a part share its simplex equally.
	f := plain.Must(world.NewAffine(1, func(int) ([]int64, []float64) { return []int64{int64(world.Rank())}, []float64{1} }, nil))
	x := []float64{float64(world.Rank())}
	result, err := solvers.Solve(context.Background(), f, plain.Must(mpi.Span(plain.Must(kernel.NewSimplex(1)))), x, solvers.Settings{})
	if err == nil && (world.Size() != wantSize || result.Status != solvers.Converged || math.Abs(x[0]*float64(wantSize)-1) > 1e-5) {
		return fmt.Errorf("a part of %d ranks, for %d, ended %s at %v", world.Size(), wantSize, result.Status, x)
	}
	return err
}

func TestAPanicOnOneRankEndsTheJob(t *testing.T) {
	for _, role := range []string{"panic", "panic past a closure"} {
		out, err := launch(t, ownLauncher, "2", transports[0], role)
		if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() <= 0 || !strings.Contains(out, "a bad row") || !strings.Contains(out, "panicOnRankOne") {
			t.Errorf("%s: %v\n%s", role, err, out)
		}
	}
}

func TestInsideAHostProgram(t *testing.T) {
	for role, ranks := range map[string]string{"recover on all": "2", "attach": rankCounts[len(rankCounts)-1], "single": "1", "share": "2"} {
		if out, err := launch(t, ownLauncher, ranks, transports[0], role); err != nil {
			t.Errorf("%s: %v\n%s", role, err, out)
		}
	}
}

func TestAnotherLibrarysLauncherIsRefused(t *testing.T) {
	if _, err := exec.LookPath(foreignLauncher); err != nil {
		t.Skip("there is no", foreignLauncher)
	}
	if out, err := launch(t, foreignLauncher, "2", transports[0], "rows"); err == nil || !strings.Contains(out, "needs that library's mpirun") {
		t.Errorf("%v\n%s", err, out)
	}
}

// inWorld returns the role of a rank that makes a check.
func inWorld(check func(*mpi.World) error) func() error {
	return func() error {
		world, err := mpi.Init()
		if err != nil {
			return err
		}
		if err = check(world); err == nil {
			world.Close()
		}
		return err
	}
}
