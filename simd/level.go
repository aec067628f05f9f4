package simd

import (
	"fmt"

	"github.com/varineq/varineq/internal/host/isa"
)

// Active returns the name of the instruction set in use: "avx512", "avx2",
// "neon" or "generic". At start-up it is the one that the environment variable
// VARINEQ_SIMD names, if that can run, and else the best.
func Active() string { return isa.Active().String() }

// Supported returns the names of the instruction sets that this processor and
// build can run, the best first.
func Supported() []string { return isa.Supported() }

// Use selects an instruction set by name, or the best one for "auto". It
// affects the whole program, solves that are under way included.
func Use(name string) error {
	if err := isa.Use(name); err != nil {
		return fmt.Errorf("simd: %w", err)
	}
	return nil
}
