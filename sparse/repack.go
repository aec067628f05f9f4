package sparse

import (
	"math/bits"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/host/huge"
)

// Repacker packs one matrix after another into the same memory, for values that
// change on a fixed pattern.
type Repacker struct {
	packed *Packed
	bands  *bands // nil if the formats have none
	slicer slicer
}

// NewRepacker returns a Repacker with the size and the formats of like, of which
// it keeps nothing.
func NewRepacker(like *Packed) *Repacker {
	r := &Repacker{packed: &Packed{shape: like.shape, rest: like.rest.blank()}, slicer: slicer{shape: like.shape}}
	if like.bands != nil {
		r.bands = &bands{val: roomFor(like.bands.val)}
	}
	return r
}

// roomFor returns an empty slice that can hold a copy of v.
func roomFor[T uint16 | int32 | float64](v []T) []T { return huge.Make[T](0, len(v)) }

// Pack returns a packed copy of a, and panics if that has another size. It
// overwrites its last result, which must not be in use. On the last pattern it
// allocates only if values that were equal, as a stencil's are, have ceased to be.
func (r *Repacker) Pack(a *CSR) *Packed {
	p := r.packed
	if a.shape != p.shape {
		panic(mat.ErrShape)
	}
	p.rest.reset()
	if b := r.bands; b != nil {
		*b = bands{segments: b.segments[:0], offset: b.offset[:0], val: b.val[:0]}
		r.slicer.offset = r.slicer.offset[:0]
	}
	last := p.fingerprint
	if p.fill(a.row, &r.slicer, r.bands); p.fingerprint != last {
		p.reach, p.findReach = nil, sync.Once{}
	}
	return p
}

// patternHash returns a hash of the places of the stored entries, zeros included.
func (a *CSR) patternHash() (hash uint64) {
	for i := range a.rows {
		hash += hashPlaces(i, a.col[a.start[i]:a.start[i+1]])
	}
	return hash
}

// patternHash returns that of the matrix that was packed.
func (p *Packed) patternHash() uint64 {
	if a, ok := p.rest.(*CSR); ok && p.bands == nil {
		return a.patternHash()
	}
	return p.fingerprint
}

// hashPlaces returns the share of row i in a fingerprint.
func hashPlaces(i int, col []int32) (hash uint64) {
	for _, j := range col {
		place := uint64(i)<<32 | uint64(j)
		hi, lo := bits.Mul64(place^0x9e3779b97f4a7c15, place^0xbf58476d1ce4e5b9)
		hash += hi ^ lo
	}
	return hash
}
