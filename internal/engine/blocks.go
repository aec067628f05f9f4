package engine

import (
	"iter"
	"sort"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/simd"
)

// Block is a part of the unknowns that the set ties together, such as a simplex
// or one coordinate of a box.
type Block struct {
	Lo, Hi int
	// Spans marks a block that goes on in other processes.
	Spans bool
	Piece *convex.Piece
}

// IsSingle reports whether the block is one unknown.
func (b Block) IsSingle() bool { return b.Hi == b.Lo+1 && !b.Spans }

// Blocks returns all blocks, in order.
func (e *Engine) Blocks() iter.Seq[Block] { return e.blocks(true, 0, e.n) }

// BlocksIn returns those between two of their boundaries.
func (e *Engine) BlocksIn(lo, hi int) iter.Seq[Block] { return e.blocks(true, lo, hi) }

// Ties returns the blocks that are not single unknowns.
func (e *Engine) Ties() iter.Seq[Block] { return e.blocks(false, 0, e.n) }

func (e *Engine) blocks(singles bool, from, to int) iter.Seq[Block] {
	return func(yield func(Block) bool) {
		for i := range e.pieces {
			p := &e.pieces[i]
			_, isBox := p.Local.(convex.Clamper)
			if isBox && !singles {
				continue
			}
			// A process without rows has its share in a spanning block too.
			for lo, end, first := max(p.Lo, from), min(p.Hi, to), p.Spans; lo < end || first; first = false {
				b := Block{lo, lo + 1, p.Spans, p}
				if !isBox {
					b.Hi = p.NextBound(min(lo+1, p.Hi))
				}
				if lo = b.Hi; (singles || !b.IsSingle()) && !yield(b) {
					return
				}
			}
		}
	}
}

// NextBound returns the first boundary between blocks at or after unknown i.
func (e *Engine) NextBound(i int) int {
	k := sort.Search(len(e.pieces)-1, func(k int) bool { return e.pieces[k].Hi > i })
	return e.pieces[k].NextBound(i)
}

// IsBox reports whether the set is given by bounds alone, in all processes. A ball of
// one unknown is not.
func (e *Engine) IsBox() bool {
	others := 0.0
	for i := range e.pieces {
		if _, hasBounds := e.pieces[i].Local.(convex.Clamper); !hasBounds {
			others = 1
		}
	}
	return e.MaxOf(others) == 0
}

// HasOwnSet reports whether any process has a set of the user's own.
func (e *Engine) HasOwnSet() bool { return e.MaxOf(float64(len(e.opaque))) > 0 }

// MaxOver returns the largest of the values that the processes have for a block.
func (e *Engine) MaxOver(b Block, v float64) float64 {
	if b.Spans {
		return e.MaxOf(v)
	}
	return v
}

// level raises the entries in each block of the set to their largest.
func (e *Engine) level(sizes *Vec) {
	data := e.Data(sizes)
	for b := range e.Ties() {
		part := data[b.Lo:b.Hi]
		peak := e.MaxOver(b, simd.MaxAbs(part))
		simd.Clamp(part, part, peak, peak)
	}
}

// MaxOf returns the largest v of all processes.
func (e *Engine) MaxOf(v float64) float64 { return e.maxOf(v) }

// SumOf returns the sum of v over all processes.
func (e *Engine) SumOf(v float64) float64 { return e.sumOf(v) }

// First returns the position of this process's first unknown among all.
func (e *Engine) First() int {
	if e.shard == nil {
		return 0
	}
	return int(e.shard.First)
}

// Worst returns the largest value of all processes, and the first position among
// all unknowns at which it stands. i is the local position of this one's value.
func (e *Engine) Worst(value float64, i int) (largest float64, position int) {
	if e.shard == nil {
		return value, i
	}
	if largest, position = e.MaxOf(value), e.First()+i; value < largest || i < 0 {
		position = int(e.shard.Total)
	}
	return largest, int(-e.MaxOf(-float64(position)))
}
