package main

// #include "bridge.h"
import "C"

import (
	"errors"
	"slices"
	"unsafe"
)

// errCallback unwinds a solve whose callback has given up.
var errCallback = errors.New("the callback has failed")

// callback returns a caller's function as one that Go can call, or nil for NULL.
func callback(f C.varineq_function, given unsafe.Pointer) func(dst, x []float64) {
	if f == nil {
		return nil
	}
	context := C.uintptr_t(uintptr(given)) // It may be a small integer, which Go does not take for a pointer.
	return func(dst, x []float64) {
		if pointer(dst) == pointer(x) { // varineq_project allows it, and callbacks need not
			x = slices.Clone(x)
		}
		if C.call_function(f, C.int64_t(len(x)), pointer(x), pointer(dst), context) != 0 {
			panic(errCallback)
		}
	}
}
