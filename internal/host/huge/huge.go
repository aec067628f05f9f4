// Package huge allocates long slices on huge pages where the system offers them
// on request. That spares most page faults and TLB misses.
package huge

import "unsafe"

// smallest is the size in bytes below which asking does not pay.
const smallest = 4 << 20

// Make is make([]T, length, capacity). A long slice takes no memory until it is
// written, even where Go has cleared old memory for it.
func Make[T int32 | int64 | uint16 | float64](length, capacity int) []T {
	s := make([]T, length, capacity)
	if size := capacity * int(unsafe.Sizeof(*new(T))); size >= smallest {
		advise(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), size))
	}
	return s
}

// Floats is make([]float64, n).
func Floats(n int) []float64 { return Make[float64](n, n) }
