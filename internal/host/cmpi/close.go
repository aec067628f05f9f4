//go:build mpi

package cmpi

/*
#include <mpi.h>

static int is_done(MPI_Request *r) {
	int done;
	MPI_Test(r, &done, MPI_STATUS_IGNORE);
	return done;
}
static void await(MPI_Request *r) { MPI_Wait(r, MPI_STATUS_IGNORE); }
static void abort_job(int code) { MPI_Abort(MPI_COMM_WORLD, code); }
*/
import "C"

import (
	"bytes"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"time"
)

const (
	// patience is how long a panicking rank waits for the others to close too.
	patience = 2 * time.Second
	// panicCode is the exit code of a Go program that has panicked.
	panicCode = 2
)

// Close frees the exchanges, and ends MPI if Join started it. The caller passes
// what recover returns, and Close panics with it again.
//
// A rank that panics alone would wait here for ever, while the others wait for it
// elsewhere. So it aborts the job unless they come soon.
func (w *World) Close(recovered any) {
	if w.size > 0 {
		w.close(recovered)
	}
	if recovered != nil {
		panic(recovered)
	}
}

func (w *World) close(recovered any) {
	var meeting C.MPI_Request
	C.MPI_Ibarrier(w.farewell, &meeting)
	switch stack := debug.Stack(); {
	case !bytes.Contains(stack, []byte("\npanic(")):
		C.await(&meeting)
		w.release()
	case endsSoon(&meeting):
		w.release()
	case recovered != nil:
		fmt.Fprintf(os.Stderr, "panic on rank %d: %v\n\n%s\n", w.rank, recovered, stack)
		time.Sleep(patience / 10) // a launcher may drop what it has not yet passed on
		C.abort_job(panicCode)
	default:
		// Close was not itself deferred, so only the runtime can print the panic, once
		// this returns. An exit without MPI_Finalize makes the launcher end the job.
		w.size = 0
		time.AfterFunc(patience, func() {
			fmt.Fprintf(os.Stderr, "rank %d has left the job alone, after a panic\n\n%s\n", w.rank, stack)
			os.Exit(panicCode)
		})
	}
}

func endsSoon(request *C.MPI_Request) bool {
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if C.is_done(request) != 0 {
			return true
		}
	}
	return false
}

func (w *World) release() {
	for _, requests := range w.exchanges {
		for i := range requests {
			C.MPI_Request_free(&requests[i])
		}
	}
	for _, handle := range []C.MPI_Comm{w.comm, w.farewell} {
		C.MPI_Comm_free(&handle)
	}
	if w.ownsMPI {
		C.MPI_Finalize()
	}
	w.pins.Unpin()
	w.size, w.exchanges = 0, nil
	runtime.UnlockOSThread()
}
