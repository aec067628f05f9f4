//go:build mpi

package mpi

import (
	"fmt"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/host/cmpi"
	"github.com/varineq/varineq/internal/host/machine"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/kernel"
)

// World is the ranks of a communicator. It, its operators and their solvers must be
// used only on the goroutine that called Init or Attach, and not after Close.
type World struct{ ranks *cmpi.World }

// Init returns the ranks of MPI_COMM_WORLD. It starts MPI, unless the program has
// done so, and locks the calling goroutine to its thread. All ranks call it together.
//
// It fails if the launcher belongs to another MPI library, or if MPI's thread level
// does not let this thread call it.
func Init() (*World, error) { return wrap(cmpi.Join()) }

// Attach is Init for a program that runs MPI itself, at MPI_THREAD_FUNNELED or
// above, and gives one of its communicators to the solver. handle is what
// MPI_Comm_c2f returns for it, which has the same type in every MPI library.
//
// The communicator's ranks call Attach together. They work on a copy, so their
// messages never meet the program's own.
func Attach(handle int) (*World, error) { return wrap(cmpi.Attach(handle)) }

func wrap(ranks *cmpi.World, err error) (*World, error) {
	if err != nil {
		return nil, fmt.Errorf("mpi: %w", err)
	}
	return &World{ranks}, nil
}

// Close releases what the operators hold, and ends MPI if Init started it. All
// ranks call it together. It may be deferred: if only some ranks panic, the panic
// is printed and the job is aborted.
func (w *World) Close() { w.ranks.Close(recover()) }

// Cores returns this rank's share of its machine's cores, for Settings.Workers.
// Ranks divide only the cores that several of them are allowed to run on.
func (w *World) Cores() int { return machine.Cores() }

// Rank returns the number of this rank, from 0.
func (w *World) Rank() int { return w.ranks.Rank() }

// Size returns the number of ranks.
func (w *World) Size() int { return w.ranks.Size() }

// NewAffine returns this rank's part of F(x) = Mx + q. All ranks call it
// together. Each owns the given number of rows, which may be zero, and the same
// entries of x and q; they follow those of the rank before.
//
// row returns the entries of the rank's row i, counted from 0, in rising order of
// their columns in the whole matrix. It is called for any rows, some of them
// several times, and may reuse its slices. The operator keeps q, which may be nil.
//
// Its Eval is for all ranks together, and it is not safe for concurrent use.
func (w *World) NewAffine(rows int, row func(i int) (col []int64, val []float64), q []float64) (*kernel.Affine, error) {
	shard, err := linear.NewShard(w.ranks, rows, row)
	if err != nil {
		return nil, fmt.Errorf("mpi: %w", err)
	}
	f, err := linear.NewAffine(shard, q)
	if err != nil {
		return nil, fmt.Errorf("mpi: %w", err)
	}
	return (*kernel.Affine)(f), nil
}

// Span turns a simplex, a ball or an l1 ball into one over the unknowns of all
// ranks together. Every rank must pass the result to its solver, and only a
// solver can project onto it.
func Span(set kernel.Set) (kernel.Set, error) {
	spanning, err := convex.Span(set)
	if err != nil {
		return nil, fmt.Errorf("mpi: %w", err)
	}
	return spanning, nil
}
