// Package looptest checks vector loops against their portable versions.
package looptest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/varineq/varineq/internal/host/isa"
)

// EachLevel runs test once for each instruction set that the machine has.
func EachLevel(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	for _, name := range isa.Supported() {
		t.Run(name, func(t *testing.T) { Under(t, name, func() { test(t) }) })
	}
}

// Under runs body with the named instruction set.
func Under(tb testing.TB, name string, body func()) {
	tb.Helper()
	use := func(name string) {
		if err := isa.Use(name); err != nil {
			tb.Fatal(err)
		}
	}
	defer use(isa.Active().String())
	use(name)
	body()
}

// Loop describes a loop over vectors of equal length.
type Loop struct {
	Name string
	// Vectors has a letter for each vector: o for one that is only written, x
	// for any values, p for positive ones, n for negative ones. A NaN in an x
	// must reach a vector or a result.
	Vectors string
	// Run calls the loop and returns its results.
	Run func(v [][]float64) []float64
}

const (
	maxLength = 130
	// guardLength is the number of alignments within a cache line.
	guardLength = 8
)

// Check compares each loop with its portable version on every instruction set,
// length and alignment, between guards, and makes sure that it passes NaN on.
func Check(t *testing.T, loops []Loop) {
	for _, loop := range loops {
		t.Run(loop.Name, func(t *testing.T) {
			EachLevel(t, func(t *testing.T) {
				for n := range maxLength + 1 {
					loop.checkLength(t, n)
				}
				loop.checkNaN(t)
			})
		})
	}
}

func (l Loop) inputs(n int) [][]float64 {
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	vectors := make([][]float64, len(l.Vectors))
	for k, kind := range l.Vectors {
		vectors[k] = make([]float64, n)
		for i := range n {
			switch v := rng.NormFloat64(); kind {
			case 'p':
				vectors[k][i] = 0.25 + math.Abs(v)
			case 'n':
				vectors[k][i] = -0.25 - math.Abs(v)
			default:
				vectors[k][i] = v
			}
		}
	}
	return vectors
}

func (l Loop) checkLength(t *testing.T, n int) {
	inputs, want := l.inputs(n), l.inputs(n)
	var wantResults []float64
	Under(t, "generic", func() { wantResults = l.Run(want) })
	for alignment := range guardLength {
		got, intact := make([][]float64, len(inputs)), make([]func() bool, len(inputs))
		for k := range inputs {
			got[k], intact[k] = Guarded(inputs[k], (alignment+3*k)%guardLength)
		}
		if results := l.Run(got); !Close(results, wantResults) {
			t.Fatalf("length %d, alignment %d: results %v, want %v", n, alignment, results, wantResults)
		}
		for k := range got {
			if !intact[k]() || !Close(got[k], want[k]) {
				t.Fatalf("length %d, alignment %d: vector %d is %v, want %v; guards intact: %v",
					n, alignment, k, got[k], want[k], intact[k]())
			}
		}
	}
}

func (l Loop) checkNaN(t *testing.T) {
	const n = 47 // reaches the unrolled, the vector and the scalar loop
	for k, kind := range l.Vectors {
		for i := 0; i < n && kind == 'x'; i++ {
			vectors := l.inputs(n)
			vectors[k][i] = math.NaN()
			outputs := l.Run(vectors)
			for j, v := range vectors {
				if j != k || j == 0 && len(outputs) == 0 {
					outputs = append(outputs, v[i])
				}
			}
			if !slices.ContainsFunc(outputs, math.IsNaN) {
				t.Fatalf("a NaN at %d in vector %d was lost", i, k)
			}
		}
	}
}

// Guarded returns a copy of v that starts offset entries into a cache line,
// between NaNs, and a function that reports whether those are untouched.
func Guarded(v []float64, offset int) (guarded []float64, intact func() bool) {
	const guardBits = 0x7ff8dead0000beef
	buffer := slices.Repeat([]float64{math.Float64frombits(guardBits)}, len(v)+3*guardLength)
	start := guardLength + offset
	guarded = buffer[start:][:len(v):len(v)]
	copy(guarded, v)
	touched := func(g float64) bool { return math.Float64bits(g) != guardBits }
	return guarded, func() bool {
		return !slices.ContainsFunc(buffer[:start], touched) && !slices.ContainsFunc(buffer[start+len(v):], touched)
	}
}

// Close reports whether vectors of values near 1 agree to rounding.
func Close(got, want []float64) bool {
	return slices.EqualFunc(got, want, func(a, b float64) bool {
		return a == b || math.Abs(a-b) <= 1e-12*(1+math.Abs(b))
	})
}

// Normal returns n standard normal values.
func Normal(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}
