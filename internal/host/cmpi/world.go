//go:build mpi

package cmpi

/*
#cgo noescape sum
#cgo nocallback sum
#cgo noescape largest
#cgo nocallback largest
#include <mpi.h>

// Handles and constants are macros, which Go cannot name.
static void sum(MPI_Comm comm, double *v, int n) { MPI_Allreduce(MPI_IN_PLACE, v, n, MPI_DOUBLE, MPI_SUM, comm); }
static void largest(MPI_Comm comm, double *v, int n) { MPI_Allreduce(MPI_IN_PLACE, v, n, MPI_DOUBLE, MPI_MAX, comm); }
static void trade_counts(MPI_Comm comm, int *out, int *in) { MPI_Alltoall(out, 1, MPI_INT, in, 1, MPI_INT, comm); }
static void trade(MPI_Comm comm, void *out, int *out_counts, int *out_starts, void *in, int *in_counts, int *in_starts) {
	MPI_Alltoallv(out, out_counts, out_starts, MPI_BYTE, in, in_counts, in_starts, MPI_BYTE, comm);
}
static void plan_send(MPI_Comm comm, double *v, int n, int peer, MPI_Request *r) { MPI_Send_init(v, n, MPI_DOUBLE, peer, 0, comm, r); }
static void plan_receive(MPI_Comm comm, double *v, int n, int peer, MPI_Request *r) { MPI_Recv_init(v, n, MPI_DOUBLE, peer, 0, comm, r); }
// GCC takes MPICH's MPI_STATUSES_IGNORE for an array that is too short, unless it cannot see the value.
static MPI_Status *volatile no_statuses = MPI_STATUSES_IGNORE;
static void wait_all(MPI_Request *r, int n) { MPI_Waitall(n, r, no_statuses); }
*/
import "C"

import (
	"math"
	"runtime"
	"slices"
	"unsafe"

	"github.com/varineq/varineq/internal/host/comm"
)

// World implements comm.World on a private copy of a communicator. A failure of
// MPI itself ends the whole job.
type World struct {
	comm       C.MPI_Comm
	rank, size int
	// farewell is a second copy, on which the ranks meet to close, whatever call
	// some of them are stuck in on the first.
	farewell C.MPI_Comm

	ownsMPI   bool
	exchanges []exchange
	// pins lets MPI keep the buffers of the exchanges.
	pins runtime.Pinner
}

// Rank implements comm.World.
func (w *World) Rank() int { return w.rank }

// Size implements comm.World.
func (w *World) Size() int { return w.size }

func doubles(v []float64) *C.double { return (*C.double)(unsafe.SliceData(v)) }

// Sum implements comm.World.
func (w *World) Sum(v []float64) { C.sum(w.comm, doubles(v), C.int(len(v))) }

// MaxOf implements comm.World.
func (w *World) MaxOf(v float64) float64 {
	// What MPI_MAX makes of a NaN depends on the order, so it travels as a flag.
	pair := [2]float64{v, 0}
	if math.IsNaN(v) {
		pair = [2]float64{0, 1}
	}
	if C.largest(w.comm, doubles(pair[:]), 2); pair[1] > 0 {
		return math.NaN()
	}
	return pair[0]
}

// Trade implements comm.World, for less than 2 GiB in each direction.
func (w *World) Trade(out [][]byte) (in [][]byte) {
	outCounts, inCounts := make([]C.int, w.size), make([]C.int, w.size)
	for r, message := range out {
		outCounts[r] = C.int(min(len(message), math.MaxInt32))
	}
	C.trade_counts(w.comm, &outCounts[0], &inCounts[0])
	outStarts, inStarts := startsOf(outCounts), startsOf(inCounts)
	sent, received := append(slices.Concat(out...), 0), make([]byte, inStarts[w.size]+1)
	C.trade(w.comm, unsafe.Pointer(&sent[0]), &outCounts[0], &outStarts[0], unsafe.Pointer(&received[0]), &inCounts[0], &inStarts[0])
	for r := range w.size {
		in = append(in, received[inStarts[r]:inStarts[r+1]])
	}
	return in
}

func startsOf(counts []C.int) []C.int {
	starts := make([]C.int, len(counts)+1)
	for r, count := range counts {
		if count >= math.MaxInt32-starts[r] {
			panic("mpi: a rank shares more than 2^29 entries of x with the others; use more ranks")
		}
		starts[r+1] = starts[r] + count
	}
	return starts
}

// exchange is a list of persistent requests.
type exchange []C.MPI_Request

// NewExchange implements comm.World.
func (w *World) NewExchange(sends, receives []comm.Message) comm.Exchange {
	requests := make(exchange, len(receives)+len(sends))
	for i, m := range slices.Concat(receives, sends) {
		w.pins.Pin(&m.Data[0])
		if i < len(receives) {
			C.plan_receive(w.comm, doubles(m.Data), C.int(len(m.Data)), C.int(m.Peer), &requests[i])
		} else {
			C.plan_send(w.comm, doubles(m.Data), C.int(len(m.Data)), C.int(m.Peer), &requests[i])
		}
	}
	w.exchanges = append(w.exchanges, requests)
	return requests
}

func (e exchange) Start() {
	if len(e) > 0 {
		C.MPI_Startall(C.int(len(e)), unsafe.SliceData(e))
	}
}

func (e exchange) Wait() { C.wait_all(unsafe.SliceData(e), C.int(len(e))) }
