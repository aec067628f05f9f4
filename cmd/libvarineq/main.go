// Command libvarineq is the C library. varineq.h describes it.
package main

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/host/machine"
)

func main() {}

// Handles are never used again, so a stale one is an error and not another object.
var (
	objects    sync.Map
	lastHandle atomic.Uint64
)

// publish gives an object a handle, unless making it has failed.
func publish(object any, err error, handle *C.uint64_t) error {
	if handle == nil {
		return errors.New("the pointer for the new handle is NULL")
	}
	if *handle = 0; err == nil {
		*handle = C.uint64_t(lastHandle.Add(1))
		objects.Store(*handle, object)
	}
	return err
}

func lookUp[T any](kind string, handle C.uint64_t) (T, error) {
	stored, _ := objects.Load(handle)
	object, ok := stored.(T)
	if !ok {
		return object, fmt.Errorf("%d is not the handle of a %s, or it has been freed", handle, kind)
	}
	return object, nil
}

//export varineq_free
func varineq_free(handle C.uint64_t) {
	stored, _ := objects.LoadAndDelete(handle)
	if p, ok := stored.(*problem); ok {
		p.release()
	}
}

// guard runs the body of an exported function, and turns its error or panic
// into a code and a message.
func guard(report *C.varineq_error, body func() error) (code C.int) {
	var err error
	defer func() {
		switch cause := recover(); {
		case cause == any(errCallback):
			code, err = C.VARINEQ_CALLBACK_FAILED, errCallback
		case cause != nil:
			code, err = C.VARINEQ_INTERNAL_ERROR, fmt.Errorf("internal error: %v", cause)
		case err != nil:
			code = C.VARINEQ_BAD_INPUT
		}
		if report != nil {
			if report.message[0] = 0; err != nil {
				setText(report.message[:], err.Error())
			}
		}
	}()
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	err = body()
	return C.VARINEQ_OK
}

// setText stores as much of text as fits, as a C string.
func setText(dst []C.char, text string) {
	room := unsafe.Slice((*byte)(unsafe.Pointer(&dst[0])), len(dst))
	room[copy(room, strings.ToValidUTF8(text[:min(len(text), len(room)-1)], ""))] = 0
}

// checkCount refuses a count for which the bytes would not fit in memory, where
// Go would end the program.
func checkCount(name string, count C.int64_t, bytesEach float64) error {
	const alwaysFits = 1 << 24
	if count < 0 || count > math.MaxInt32 && name != "entries" {
		return fmt.Errorf("the number of %s is %d, which is out of range", name, count)
	}
	if need := float64(count) * bytesEach; need > alwaysFits && need > float64(machine.Memory()) {
		return fmt.Errorf("%d %s need %s, which is more than this machine's memory", count, name, machine.Bytes(need))
	}
	return nil
}

// view returns a C array as a slice, which is nil for NULL.
func view[T, CT any](array *CT, count C.int64_t) []T {
	if array == nil {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(array)), count)
}

// copyOf is view with a copy.
func copyOf[T int32 | int64 | float64, CT any](array *CT, count C.int64_t) []T {
	if array == nil {
		return nil
	}
	return append(huge.Make[T](0, int(count)), view[T](array, count)...)
}

// pointer returns a slice as a C array, which is NULL if it is empty.
func pointer(values []float64) *C.double {
	if len(values) == 0 {
		return nil
	}
	return (*C.double)(&values[0])
}

// flag returns a truth value as the header's 1 or 0.
func flag(is bool) C.int64_t {
	if is {
		return 1
	}
	return 0
}
