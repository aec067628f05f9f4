// Package huge allocates long slices on huge pages where the system offers them
// on request. That spares most page faults and TLB misses.
package huge

import (
	"math"
	"slices"
	"unsafe"
)

// smallest is the size in bytes below which asking does not pay.
const smallest = 4 << 20

// Make is make([]T, length, capacity). A long slice takes no memory until it is
// written, even where Go has found old memory for it.
func Make[T int32 | int64 | uint16 | uint32 | float64](length, capacity int) []T {
	width := int(unsafe.Sizeof(*new(T)))
	if capacity < smallest/width || capacity > math.MaxInt/width {
		return make([]T, length, capacity)
	}
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(untouched(capacity*width)))), capacity)[:length]
}

// Floats is make([]float64, n).
func Floats(n int) []float64 { return Make[float64](n, n) }

// Move returns a copy of s with a larger capacity, and releases s as it goes.
func Move[T int32 | int64 | float64](s []T, capacity int) []T {
	moved := Make[T](0, capacity)
	for part := range slices.Chunk(s, smallest) {
		moved = append(moved, part...)
		Release(part)
	}
	return moved
}

// Release returns the memory of s to the system, where that is possible. What s
// holds afterwards is arbitrary.
func Release[T int32 | int64 | float64](s []T) {
	release(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(*new(T)))))
}
