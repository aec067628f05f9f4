package multigrid

import (
	"math"

	"github.com/varineq/varineq/simd"
)

const (
	// Rough modes get relaxations symmetric sweeps on each level.
	relaxations = 4
	// A hierarchy is good enough if the last of testCycles cycles leaves at most
	// goodDecay of an error.
	testCycles, goodDecay = 8, 0.6
	// The want of rotations shows late in a large body, so less is good enough there.
	goodWithoutRotations = 0.45
	// What modeCycles leave of an error is slow enough to be a mode.
	modeCycles = 24
	// Rough modes are improved up to roughRounds times.
	roughRounds = 3
	// Where the matrix shows no nodes, a round adds unknownModes.
	unknownModes = 3
)

// search is the state of finding the modes from the matrix, as adaptive smoothed
// aggregation does (Brezina and others, 2004): what the cycles of one hierarchy
// leave of an error is a mode for the next.
type search struct {
	// constant means that the only mode is all ones, and rough that the modes must
	// be relaxed on every level.
	constant, rough bool
	// rounds is how many more hierarchies may be built.
	rounds int
	// more is how many modes a round adds. With none, it improves the only one.
	more int
	// earlier are the modes of the last hierarchy, to go back to if the next fails.
	earlier Modes
}

// firstModes returns the given modes, or else a first guess.
func firstModes(a *Matrix, given Modes) (Modes, search) {
	block := given.Block
	if block == 0 {
		block = findBlock(a)
	}
	if given.Count > 0 {
		return given.normalized(block), search{}
	}
	var signs []float64
	s := search{rounds: roughRounds}
	if block > 1 {
		s.more = min(block*(block-1)/2, 3) // the rotations
	} else if !isDiffusive(a, nil) {
		if signs = orientation(a); !isDiffusive(a, signs) {
			signs, s.more = nil, unknownModes
		}
	}
	modes := translations(a, block, signs)
	if block == 1 && signs == nil && hasNoNegativeSum(a) {
		if s.constant = true; s.more == 0 {
			s.rounds = 0
		}
		return modes, s
	}
	// If the unknowns have units of their own, the diagonal tells of them.
	scale := inverseRoots(a)
	if simd.Scale(scale, 1/simd.MaxAbs(scale), scale); signs != nil {
		simd.Mul(scale, scale, signs)
	}
	if scaled := translations(a, block, scale); 2*stiffnessOf(a, scaled) < stiffnessOf(a, modes) {
		modes, s.rough = scaled, true
	} else if s.rough = block == 1; !s.rough {
		s.rounds = 1
	}
	return modes, s
}

// stiffnessOf returns the mean of (Av)ᵢ/(aᵢᵢvᵢ) in size, for the sum v of some
// translations. It is small if they are slow.
func stiffnessOf(a *Matrix, translations Modes) float64 {
	v, av := zeros[float64](a.n), zeros[float64](a.n)
	for i := range v {
		v[i] = translations.row(i)[i%translations.Block]
	}
	total, _ := a.sum(func(lo, hi int) (total, _ float64) {
		a.MulRows(av, v, nil, lo, hi)
		for i := lo; i < hi; i++ {
			if own := a.Diagonal(i) * v[i]; own != 0 {
				total += math.Abs(av[i] / own)
			}
		}
		return total, 0
	})
	return total / float64(a.n)
}

// withVectors lends l the vectors of a cycle, with b = 0, until done is called.
func (l *level) withVectors() (done func()) {
	if l.finer != nil {
		clear(l.b)
		return func() {}
	}
	l.x, l.b, l.r = zeros[float64](l.a.n), zeros[float64](l.a.n), zeros[float64](l.a.n)
	return func() { l.x, l.b, l.r = nil, nil, nil }
}

// relaxed returns the modes after some sweeps on A·x = 0.
func (l *level) relaxed(modes Modes) Modes {
	defer l.withVectors()()
	smooth := newModes(l.a.n, modes.Block, modes.Count)
	for m := range modes.Count {
		modes.get(l.x, m)
		for range relaxations {
			l.loop.Sweep(Forward, (*level).sweepForward)
			l.loop.Sweep(Backward, (*level).sweepBackward)
		}
		smooth.set(m, l.x)
	}
	return smooth
}

// disturb makes x random, in the units of its unknowns.
func (l *level) disturb(seed int) { copy(l.x, noise(inverseRoots(l.a), uint64(seed))) }

// decay runs cycles on A·x = 0, and returns the factor by which the last has
// reduced x in the energy norm.
func (l *level) decay(cycles int) (factor float64) {
	before := 0.0
	for k := range cycles {
		if l.cycle(false); k < cycles-2 {
			continue
		}
		energy, _ := l.a.sum(func(lo, hi int) (float64, float64) {
			l.a.MulRows(l.r, l.x, nil, lo, hi)
			return simd.Dot(l.r[lo:hi], l.x[lo:hi]), 0
		})
		factor, before = math.Sqrt(energy/before), energy
	}
	return factor
}

// improveModes starts a hierarchy with better modes, unless this one is good enough.
func (h *Hierarchy) improveModes() bool {
	known, more := h.modes.Count, h.search.more
	if h.search.rounds == 0 || known+more > MaxModes || len(h.levels) == 1 {
		return false
	}
	fine := h.levels[0]
	defer fine.withVectors()()
	fine.disturb(known)
	factor := fine.decay(testCycles)
	good := goodDecay
	if known > 1 && known == h.modes.Block {
		good = goodWithoutRotations
	}
	if !(factor > good && factor < 1) {
		return false
	}
	var modes Modes
	if more == 0 {
		modes = h.inverseIteration()
	} else {
		modes = h.modes.widened(more)
		for m := known; m < modes.Count; m++ {
			if m == known {
				fine.decay(modeCycles - testCycles)
			} else {
				fine.disturb(m)
				fine.decay(modeCycles)
			}
			modes.set(m, fine.x)
		}
	}
	h.search.earlier, h.search.constant = h.modes, false
	h.search.rounds--
	h.startAgain(modes)
	return true
}

// retreat goes back to the earlier modes, if there are any.
func (h *Hierarchy) retreat() bool {
	modes := h.search.earlier
	if modes.Count > 0 {
		h.search.earlier, h.search.rounds = Modes{}, 0
		h.startAgain(modes)
	}
	return modes.Count > 0
}

func (h *Hierarchy) startAgain(modes Modes) {
	fine := h.levels[0]
	fine.coarser, fine.p, fine.workspaces = nil, nil, nil
	h.levels, h.modes, h.frontier = []*level{fine}, modes, modes
}

// inverseIteration returns A⁻¹D times the only mode. Unlike the error that cycles
// leave, that keeps its sign.
func (h *Hierarchy) inverseIteration() Modes {
	a := h.Matrix()
	x, b := zeros[float64](a.n), zeros[float64](a.n)
	for i, v := range h.modes.Values {
		b[i] = v * a.Diagonal(i)
	}
	NewKrylov(h).Solve(x, b, Goal{Reduction: 0.01, MaxSteps: 12})
	modes := newModes(a.n, 1, 1)
	modes.set(0, x)
	return modes
}
