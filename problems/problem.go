// Package problems builds the test problems of Malitsky (2015) and families of
// problems that scale to any size. Package matfile reads problems from files.
package problems

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/host/machine"
	"github.com/varineq/varineq/kernel"
)

// Problem is a variational inequality with a starting point. Each call of New
// returns a problem of its own, which belongs to the caller.
type Problem struct {
	Name string
	// F is a *kernel.Affine if the problem is affine.
	F   kernel.Operator
	Set kernel.Set
	// Start has one entry for each unknown.
	Start []float64
}

// family is a named way to build problems.
type family struct {
	name        string
	defaultSize int
	// The sizes that it can have.
	smallest, largest int
	// About the bytes that building and solving take, for each unknown and for
	// each entry of a dense matrix.
	perUnknown, perEntry float64
	build                func(size int, rng *rand.Rand) (*Problem, error)
}

const anySize = math.MaxInt32

var families = []family{
	{"obstacle", 256 * 256, 1, anySize, 56, 0, obstacle},
	{"game", 200, 2, anySize, 350, 0, game},
	{"lp", 800, 2, anySize, 400, 0, lp},
	{"cournot", 1000, 1, anySize, 100, 0, cournot},
	{"antidiagonal", 1000, 1, anySize, 72, 0, antidiagonal},
	{"hphard", 500, 1, anySize, 100, 16, hphard},
	{"kojima-shindo", 4, 4, 4, 0, 0, kojimaShindo},
	{"sun", 1000, 1, anySize, 64, 0, sun},
	{"kanzow", 5, 5, 5, 0, 0, kanzow},
	{"kanzow-table5", 5, 5, 5, 0, 0, kanzowTable5},
}

// Names returns the names that New knows. The paper's problems 1 to 5 are
// antidiagonal, hphard, kojima-shindo, sun and kanzow.
func Names() []string {
	names := make([]string, len(families))
	for i, f := range families {
		names[i] = f.name
	}
	return names
}

// New builds the named problem with size unknowns, rounded where it is a grid
// or has two equal halves, or at its default size if that is zero. The seed selects among the
// instances of a random family.
func New(name string, size int, seed uint64) (*Problem, error) {
	for _, f := range families {
		if f.name != name {
			continue
		}
		switch {
		case size == 0:
			size = f.defaultSize
		case f.smallest == f.largest && size != f.smallest:
			return nil, fmt.Errorf("problems: %s has %d unknowns, not %d", name, f.smallest, size)
		case size < f.smallest || size > f.largest:
			return nil, fmt.Errorf("problems: the size of %s must be from %d to %d, not %d", name, f.smallest, f.largest, size)
		}
		if need := float64(size) * (f.perUnknown + float64(size)*f.perEntry); need > float64(machine.Memory()) {
			return nil, fmt.Errorf("problems: %s with %d unknowns needs about %s of memory, and this machine has %s",
				name, size, machine.Bytes(need), machine.Bytes(float64(machine.Memory())))
		}
		p, err := f.build(size, rand.New(rand.NewPCG(seed, 2015)))
		if err != nil {
			return nil, fmt.Errorf("problems: %s: %w", name, err)
		}
		p.Name = name
		return p, nil
	}
	return nil, fmt.Errorf("problems: unknown problem %q; the problems are %s", name, strings.Join(Names(), ", "))
}

func uniform(rng *rand.Rand, lo, hi float64) float64 { return lo + (hi-lo)*rng.Float64() }

func filled(n int, value float64) []float64 {
	v := huge.Floats(n)
	for i := range v {
		v[i] = value
	}
	return v
}
