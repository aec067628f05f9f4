// Package isa knows which instruction sets the processor has, and which one
// the vector loops use.
package isa

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/klauspost/cpuid/v2"
)

// Level is an instruction set.
type Level int32

// The instruction sets.
const (
	Generic Level = iota
	NEON
	AVX2
	AVX512
)

// BadLength is what a loop panics with when its slices do not fit each other.
const BadLength = "simd: slice length mismatch"

// Variable is the environment variable that overrides the choice at start-up.
const Variable = "VARINEQ_SIMD"

var (
	names     = []string{Generic: "generic", NEON: "neon", AVX2: "avx2", AVX512: "avx512"}
	supported = detect()
	active    atomic.Int32
)

func init() {
	// A library cannot report a bad value here. The commands check it themselves.
	if Use(os.Getenv(Variable)) != nil {
		active.Store(int32(supported[0]))
	}
}

func detect() []Level {
	var levels []Level
	switch {
	case !hasAssembly:
	case runtime.GOARCH == "arm64":
		levels = append(levels, NEON)
	case runtime.GOARCH == "amd64" && cpuid.CPU.Supports(cpuid.AVX2, cpuid.FMA3):
		if cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512VL) {
			levels = append(levels, AVX512)
		}
		levels = append(levels, AVX2)
	}
	return append(levels, Generic)
}

func (l Level) String() string { return names[l] }

// Active returns the instruction set in use.
func Active() Level { return Level(active.Load()) }

// Supported returns the names of the instruction sets that can run, the best first.
func Supported() []string {
	list := make([]string, len(supported))
	for i, level := range supported {
		list[i] = level.String()
	}
	return list
}

// Use selects an instruction set by name, or the best one for "auto" or "".
func Use(name string) error {
	level := Level(slices.Index(names, name))
	switch {
	case name == "auto" || name == "":
		level = supported[0]
	case level < 0:
		return fmt.Errorf("unknown instruction set %q; the choices are auto, %s", name, strings.Join(names, ", "))
	case !slices.Contains(supported, level):
		return fmt.Errorf("this processor or build cannot run %s; it has %s", name, strings.Join(Supported(), ", "))
	}
	active.Store(int32(level))
	return nil
}
