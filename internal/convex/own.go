package convex

import (
	"errors"
	"fmt"
)

// own is a run of copies of a user's set.
type own struct {
	set    Set
	length int // of one copy, and so of one call
	block  int // the set is a product of blocks of this size
}

func (o own) NextBound(i int) int { return roundUp(i, o.block) }

func (o own) Project(dst, x []float64) {
	for lo := 0; lo < len(x); lo += o.length {
		o.set.Project(dst[lo:][:o.length:o.length], x[lo:][:o.length:o.length])
	}
}

// separable is a user's set that is known to be a product of blocks of one size.
type separable struct {
	Set
	size int
}

// NewSeparable returns set, marked as a product of blocks of one size.
func NewSeparable(set Set, size int) (Set, error) {
	switch {
	case set == nil:
		return nil, errors.New("the set is nil")
	case size < 1:
		return nil, fmt.Errorf("the block size is %d; it must be positive", size)
	}
	return &separable{set, size}, nil
}

// addOwn appends count copies of a user's set. Each piece costs the engine a tile
// and a call, so many copies make one factor.
func (b *builder) addOwn(set own, count int) {
	if count > enoughBlocks {
		b.push(factor{opaque: set}, set.length*count, false)
		return
	}
	for range count {
		b.push(factor{opaque: set}, set.length, false)
	}
}

// joinOwn makes one factor of each run of short ones with many of a user's sets.
func joinOwn(factors []factor) (joined []factor) {
	for len(factors) > 0 {
		run, owns := 0, 0
		for ; run < len(factors) && factors[run].shape == nil && factors[run].isShort(); run++ {
			if factors[run].opaque != nil {
				owns++
			}
		}
		if run = max(run, 1); owns > enoughBlocks {
			joined = append(joined, factor{lo: factors[0].lo, hi: factors[run-1].hi, opaque: &product{fromZero(factors[:run])}})
		} else {
			joined = append(joined, factors[:run]...)
		}
		factors = factors[run:]
	}
	return joined
}

// NextBound implements Opaque, for a product that joinOwn has made.
func (p *product) NextBound(i int) int {
	f := &p.factors[mixed(p.factors).find(i)]
	if f.local != nil {
		return f.lo + f.local.NextBound(i-f.lo)
	}
	return f.lo + f.opaque.NextBound(i-f.lo)
}

func roundUp(i, multiple int) int { return (i + multiple - 1) / multiple * multiple }
