//go:build mpi

package mpihost

/*
#include <mpi.h>

static MPI_Fint null_handle(void) { return MPI_Comm_c2f(MPI_COMM_NULL); }
static MPI_Fint split(int apart) {
	int rank;
	MPI_Comm part;
	MPI_Comm_rank(MPI_COMM_WORLD, &rank);
	MPI_Comm_split(MPI_COMM_WORLD, rank == apart, rank, &part);
	return MPI_Comm_c2f(part);
}
*/
import "C"

import "runtime"

// The levels of thread support.
const (
	Single   = C.MPI_THREAD_SINGLE
	Funneled = C.MPI_THREAD_FUNNELED
)

// Start starts MPI on this goroutine's thread.
func Start(level int) {
	runtime.LockOSThread()
	var provided C.int
	C.MPI_Init_thread(nil, nil, C.int(level), &provided)
}

// End ends MPI.
func End() { C.MPI_Finalize() }

// Null returns the handle of MPI_COMM_NULL.
func Null() int { return int(C.null_handle()) }

// Split returns the handle of a communicator: of its own for the rank apart, and
// of all the others for them.
func Split(apart int) int { return int(C.split(C.int(apart))) }
