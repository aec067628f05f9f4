// Package simd provides single-threaded float64 loops. Each has a portable
// version, and versions for AVX2 with FMA, AVX-512 and NEON that are chosen at
// run time. The build tag noasm leaves only the portable ones.
//
// The slices of a call must have equal lengths, or it panics. The destination
// may be one of the arguments, but must not overlap one in any other way. A NaN
// in a vector reaches the result. Instruction sets agree to rounding.
//
// All functions are safe for concurrent use, allocate nothing and keep no
// slice. The Go runtime cannot interrupt them, so in a program that must stay
// responsive, cut vectors of millions of entries into parts.
package simd

//go:generate go run -C ../tools/asmgen . simd ../../simd
