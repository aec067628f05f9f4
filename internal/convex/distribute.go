package convex

import (
	"errors"
	"slices"
	"sort"
)

// spanning is one process's view of a set whose coordinates lie in all of them.
type spanning struct{ shape shape }

func (spanning) Project(_, _ []float64) {
	panic("kernel: only a solver can project onto a set that spans the MPI ranks")
}

// Span returns each process's view of a simplex or ball over all their unknowns.
func Span(set Set) (Set, error) {
	switch set := set.(type) {
	case Interval, origin:
		return set, nil
	case simplex:
		return spanning{set}, nil
	case ball:
		return spanning{set}, nil
	}
	return nil, errors.New("only a simplex, a ball or an l1 ball can span the MPI ranks")
}

// Cutter cuts a set into one part for each process.
type Cutter struct {
	whole   Set // what every process gets, if the set needs no cutting
	factors []factor
}

// NewCutter returns a Cutter for set in n dimensions.
func NewCutter(set Set, n int) (*Cutter, error) {
	if whole, err := Span(set); err == nil {
		return &Cutter{whole: whole}, nil
	}
	b := builder{total: n}
	err := b.add(set, n, 1)
	return &Cutter{factors: b.factors}, err
}

// NextCut returns the first coordinate from i on where a part may start.
func (c *Cutter) NextCut(i int) int {
	k := sort.Search(len(c.factors), func(k int) bool { return c.factors[k].hi > i })
	switch {
	case k == len(c.factors) || c.factors[k].lo == i:
		return i
	case c.factors[k].local == nil:
		return c.factors[k].hi
	}
	return c.factors[k].lo + c.factors[k].local.NextBound(i-c.factors[k].lo)
}

// Part returns the set of the coordinates between two cuts. It keeps nothing of
// the other coordinates.
func (c *Cutter) Part(lo, hi int) Set {
	if c.whole != nil {
		return c.whole
	}
	return &product{(&builder{factors: clip(c.factors, lo, hi)}).finish()}
}

// clip returns the factors between two cuts, counted from the first.
func clip(factors []factor, lo, hi int) (part []factor) {
	for _, f := range factors {
		from, to := max(lo, f.lo)-f.lo, min(hi, f.hi)-f.lo
		if from >= to {
			continue
		}
		switch local := f.local.(type) {
		case *Box:
			f.local = &Box{slices.Clone(local.lower[from:to]), slices.Clone(local.upper[from:to])}
		case *repeated:
			if local.mu != nil {
				f.local = &repeated{local.shape, local.size, slices.Clone(local.mu[from/local.size : to/local.size])}
			}
		case mixed:
			f.local = mixed(clip(local, from, to))
		}
		f.lo, f.hi = f.lo+from-lo, f.lo+to-lo
		part = append(part, f)
	}
	return part
}
