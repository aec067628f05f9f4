//go:build mpi

package cmpi

/*
#include <mpi.h>

static MPI_Comm all_ranks(void) { return MPI_COMM_WORLD; }
static void start(void) {
	int level;
	MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &level);
}
static MPI_Comm private_copy(MPI_Comm comm) {
	MPI_Comm copy;
	MPI_Comm_dup(comm, &copy);
	MPI_Comm_set_errhandler(copy, MPI_ERRORS_ARE_FATAL);
	return copy;
}
static MPI_Comm on_this_machine(MPI_Comm comm) {
	MPI_Comm node;
	MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
	return node;
}

// An invalid handle raises its error on one of the two predefined communicators.
static int find_intracommunicator(MPI_Fint handle, MPI_Comm *comm) {
	MPI_Comm predefined[2] = {MPI_COMM_WORLD, MPI_COMM_SELF};
	MPI_Errhandler handlers[2];
	int inter = 0, found;
	for (int k = 0; k < 2; k++) {
		MPI_Comm_get_errhandler(predefined[k], &handlers[k]);
		MPI_Comm_set_errhandler(predefined[k], MPI_ERRORS_RETURN);
	}
	*comm = MPI_Comm_f2c(handle);
	found = *comm != MPI_COMM_NULL && MPI_Comm_test_inter(*comm, &inter) == MPI_SUCCESS && !inter;
	for (int k = 0; k < 2; k++) {
		MPI_Comm_set_errhandler(predefined[k], handlers[k]);
		MPI_Errhandler_free(&handlers[k]);
	}
	return found;
}
*/
import "C"

import (
	"bytes"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/varineq/varineq/internal/host/launcher"
	"github.com/varineq/varineq/internal/host/machine"
)

// Join joins all ranks of the job, and starts MPI unless that has been done. It
// locks the calling goroutine to its thread until Close.
func Join() (*World, error) {
	return onThisThread(func(started bool) (*World, error) {
		if !started {
			C.start()
		}
		// A host program may have called plain MPI_Init, which works with both libraries.
		err := checkThread(!started)
		if err == nil && !started {
			err = checkLauncher()
		}
		if err != nil {
			if !started {
				C.MPI_Finalize()
			}
			return nil, err
		}
		return open(C.all_ranks(), !started), nil
	})
}

// Attach is Join for the ranks of the communicator with the given Fortran handle.
func Attach(handle int) (*World, error) {
	return onThisThread(func(started bool) (*World, error) {
		if !started {
			return nil, errors.New("there are no communicators yet; call MPI_Init_thread first")
		}
		if err := checkThread(true); err != nil {
			return nil, err
		}
		var given C.MPI_Comm
		if int(C.MPI_Fint(handle)) != handle || C.find_intracommunicator(C.MPI_Fint(handle), &given) == 0 {
			return nil, fmt.Errorf("%d is not what MPI_Comm_c2f gives for an intracommunicator of %s", handle, Library())
		}
		return open(given, false), nil
	})
}

func onThisThread(join func(started bool) (*World, error)) (*World, error) {
	var started, ended C.int
	if C.MPI_Finalized(&ended); ended != 0 {
		return nil, errors.New("MPI has been finalised, and cannot start again")
	}
	C.MPI_Initialized(&started)
	runtime.LockOSThread()
	w, err := join(started != 0)
	if err != nil {
		runtime.UnlockOSThread()
	}
	return w, err
}

// checkThread refuses a thread from which MPI's level of support allows no calls.
func checkThread(refuseSingle bool) error {
	var level, isMain C.int
	C.MPI_Query_thread(&level)
	C.MPI_Is_thread_main(&isMain)
	switch {
	case level < C.MPI_THREAD_FUNNELED && refuseSingle:
		return errors.New("MPI runs at the level MPI_THREAD_SINGLE, but a Go program has several threads; it needs MPI_Init_thread with at least MPI_THREAD_FUNNELED")
	case level < C.MPI_THREAD_SERIALIZED && isMain == 0:
		return errors.New("MPI was started on another thread, and below MPI_THREAD_SERIALIZED only that one may call it; call runtime.LockOSThread before starting it, and stay on that goroutine")
	}
	return nil
}

// checkLauncher notices when the launcher belongs to another MPI, under which
// every rank takes itself for the whole job.
func checkLauncher() error {
	var size C.int
	C.MPI_Comm_size(C.all_ranks(), &size)
	if launched := launcher.Size(); size == 1 && launched > 1 {
		return fmt.Errorf("the launcher has started %d ranks, but each is alone: this program is built with %s, and needs that library's mpirun", launched, Library())
	}
	return nil
}

// Library returns the name and version of the MPI library. It does not start MPI.
func Library() string {
	var (
		text   [C.MPI_MAX_LIBRARY_VERSION_STRING]C.char
		length C.int
	)
	C.MPI_Get_library_version(&text[0], &length)
	first := C.GoString(&text[0])
	first = first[:strings.IndexAny(first+",", ",\n")]
	return strings.Join(strings.Fields(strings.Replace(first, "Version:", "", 1)), " ")
}

func view(handle C.MPI_Comm) *World {
	var rank, size C.int
	C.MPI_Comm_rank(handle, &rank)
	C.MPI_Comm_size(handle, &size)
	return &World{comm: handle, rank: int(rank), size: int(size)}
}

func open(given C.MPI_Comm, ownsMPI bool) *World {
	w := view(C.private_copy(given))
	w.farewell, w.ownsMPI = C.private_copy(given), ownsMPI
	w.shareMachine()
	return w
}

// shareMachine divides the memory and the cores among the ranks on this machine.
func (w *World) shareMachine() {
	handle := C.on_this_machine(w.comm)
	defer C.MPI_Comm_free(&handle)
	neighbours := view(handle)
	own := []byte(strings.Join(machine.Claims(), "\n"))
	all := neighbours.Trade(slices.Repeat([][]byte{own}, neighbours.size))
	machine.Share(strings.Split(string(bytes.Join(all, []byte("\n"))), "\n"))
}
