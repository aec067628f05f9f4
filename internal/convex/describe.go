package convex

import "math"

// Kind is the kind of a Block.
type Kind int

// The kinds.
const (
	BoxBlock       Kind = iota // a run of coordinates with bounds
	ConeBlock                  // {‖(x₂, x₃, …)‖ ≤ Mu·x₁}
	SimplexBlock               // {x ≥ 0, Σx = Radius}
	L1BallBlock                // {‖x‖₁ ≤ Radius}
	BallBlock                  // {‖x‖ ≤ Radius}
	HalfSpaceBlock             // {⟨Normal, x⟩ ≤ Offset}
	PlaneBlock                 // {⟨Normal, x⟩ = Offset}
	OtherBlock                 // any other built-in set
	OwnBlock                   // a run of a user's sets
)

// Block is the factor of a set on the coordinates [Lo, Hi).
type Block struct {
	Lo, Hi     int
	Kind       Kind
	Mu, Radius float64
	// Normal has length 1, and must not be changed.
	Normal []float64
	Offset float64

	box Clamper
}

// Bounds returns those of coordinate i, from Lo up to Hi, of a BoxBlock.
func (b Block) Bounds(i int) Interval { return b.box.BoundsAt(i - b.Lo) }

// DoBlocks passes the blocks of a set to fn, in order.
func DoBlocks(pieces []Piece, fn func(Block)) {
	for i := range pieces {
		if p := &pieces[i]; p.Coupled != nil {
			fn(describe(p.Coupled, p.Lo, p.Hi))
		} else {
			factor{lo: p.Lo, hi: p.Hi, local: p.Local, opaque: p.Opaque}.doBlocks(0, fn)
		}
	}
}

// Bounds stores the bounds of each coordinate, which are infinite outside the
// boxes, and reports whether the set is all boxes.
func Bounds(pieces []Piece, lower, upper []float64) (allBoxes bool) {
	allBoxes = true
	DoBlocks(pieces, func(b Block) {
		allBoxes = allBoxes && b.Kind == BoxBlock
		for i := b.Lo; i < b.Hi; i++ {
			bounds := Interval{math.Inf(-1), math.Inf(1)}
			if b.Kind == BoxBlock {
				bounds = b.Bounds(i)
			}
			lower[i], upper[i] = bounds.Lower, bounds.Upper
		}
	})
	return allBoxes
}

// doBlocks is DoBlocks for a local or opaque factor of a set that starts at base.
func (f factor) doBlocks(base int, fn func(Block)) {
	lo, hi := base+f.lo, base+f.hi
	if parts := f.parts(); parts != nil {
		for _, part := range parts {
			part.doBlocks(lo, fn)
		}
		return
	}
	switch local := f.local.(type) {
	case Clamper:
		fn(Block{Lo: lo, Hi: hi, Kind: BoxBlock, box: local})
	case *repeated:
		for k := range (hi - lo) / local.size {
			b := describe(local.shape, lo+k*local.size, lo+(k+1)*local.size)
			if local.mu != nil {
				b.Mu = local.mu[k]
			}
			fn(b)
		}
	default:
		fn(Block{Lo: lo, Hi: hi, Kind: OwnBlock})
	}
}

// parts returns the factors that were joined into f, if any.
func (f factor) parts() []factor {
	if joined, ok := f.opaque.(*product); ok {
		return joined.factors
	}
	parts, _ := f.local.(mixed)
	return parts
}

// describer is a shape, or its search, that has a Kind of its own.
type describer interface{ describe() Block }

func (c cone) describe() Block { return Block{Kind: ConeBlock, Mu: c.mu} }

func (s simplex) describe() Block {
	if s.l1 {
		return Block{Kind: L1BallBlock, Radius: s.radius}
	}
	return Block{Kind: SimplexBlock, Radius: s.radius}
}

func (b ball) describe() Block { return Block{Kind: BallBlock, Radius: b.radius} }

func (p *plane) describe() Block {
	if p.equality {
		return Block{Kind: PlaneBlock, Normal: p.normal, Offset: p.offset}
	}
	return Block{Kind: HalfSpaceBlock, Normal: p.normal, Offset: p.offset}
}

func describe(g Geometry, lo, hi int) Block {
	b := Block{Kind: OtherBlock}
	if d, ok := g.(describer); ok {
		b = d.describe()
	}
	b.Lo, b.Hi = lo, hi
	return b
}
