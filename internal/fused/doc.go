// Package fused holds the vector loops that serve one method, set or matrix
// format, and are therefore not part of package simd. They follow its rules and
// its choice of instruction set.
package fused

//go:generate go run -C ../../tools/asmgen . fused ../../internal/fused
