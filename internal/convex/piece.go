// Package convex implements the closed convex sets and describes each to the
// engine as pieces that can be projected in shards.
package convex

// Set is a closed convex set. It mirrors kernel.Set.
type Set interface {
	Project(dst, x []float64)
}

// Piece is the factor of a set that spans coordinates [Lo, Hi). Exactly one of
// Local, Coupled and Opaque is set. In the methods of the first two, at is the
// position of x[0] counted from Lo, and dst may be x itself.
type Piece struct {
	Lo, Hi  int
	Local   Local
	Coupled Coupled
	Opaque  Opaque
	// Spans marks a Coupled piece that goes on in other processes.
	Spans bool
}

// Geometry returns the shape of the piece, or nil if it is a user's own set.
func (p *Piece) Geometry() Geometry {
	switch {
	case p.Local != nil:
		return p.Local
	case p.Coupled != nil:
		return p.Coupled
	}
	return nil
}

// NextBound returns the first boundary between blocks of the set at or after
// coordinate i, which lies from Lo to Hi.
func (p *Piece) NextBound(i int) int {
	switch {
	case p.Local != nil:
		return p.Lo + p.Local.NextBound(i-p.Lo)
	case p.Opaque != nil:
		return p.Lo + p.Opaque.NextBound(i-p.Lo)
	case i == p.Lo:
		return i
	}
	return p.Hi
}

// Opaque is a set that calls a user's own projection, and so is projected whole
// and on the caller's goroutine. dst must not be x.
type Opaque interface {
	Set
	// NextBound returns the first boundary between blocks at or after i.
	NextBound(i int) int
}

// Geometry is what a proof that a problem has no solution needs of a set. Its
// methods take whole blocks.
type Geometry interface {
	// Recede projects v, in place, onto the directions in which the set is unbounded.
	Recede(v []float64, at int)
	// Support returns the largest ⟨w, x⟩ over the set, for a w that Recede
	// would make zero but for rounding.
	Support(w []float64, at int) float64
}

// Local is a product of small blocks, so that a tile projects on its own. It
// is safe for concurrent use.
type Local interface {
	Geometry
	// NextBound returns the first boundary between blocks at or after i.
	NextBound(i int) int
	// ProjectPart projects x, which starts and ends on block boundaries.
	ProjectPart(dst, x []float64, at int)
}

// Clamper is a Local whose blocks are single coordinates.
type Clamper interface {
	Local
	// BoundsAt returns the bounds of one coordinate.
	BoundsAt(at int) Interval
	// ResidualPart stores x − P(x − step·g) in dst, without the cancellation
	// that the formula suffers when x dwarfs step·g. dst may be g.
	ResidualPart(dst, x, g []float64, step float64, at int)
}

// Coupled is a set whose projection depends on a few scalars that are found
// by rounds of reductions, such as the threshold of a simplex. One projection
// is: Begin; Measure every part and Update, until Update reports done; Apply
// every part. Measure and Apply may run concurrently on disjoint parts.
type Coupled interface {
	Geometry
	// Forget drops what earlier projections left as a starting guess.
	Forget()
	Begin()
	// Measure is given the part's tally from the round before, if there was one.
	Measure(last Tally, x []float64, at int) Tally
	// Update receives the parts' tallies, merged in order. It reports done
	// after a bounded number of rounds for every input, NaN included.
	Update(total Tally) (done bool)
	Apply(dst, x []float64, at int)
}

// Tally is what one part contributes to a round of a Coupled projection.
type Tally struct {
	Sum [3]float64
	Max float64
}

// Merge adds the tally of the next part to t.
func (t *Tally) Merge(next Tally) {
	for i, s := range next.Sum {
		t.Sum[i] += s
	}
	t.Max = max(t.Max, next.Max)
}

// partLength keeps each call of a vector loop short.
const partLength = 1 << 15

// measureWhole is the one round of a Coupled projection on one goroutine.
func measureWhole(x []float64, measure func(last Tally, x []float64, at int) Tally) Tally {
	total := measure(Tally{}, x[:min(partLength, len(x))], 0)
	for at := partLength; at < len(x); at += partLength {
		total.Merge(measure(Tally{}, x[at:min(at+partLength, len(x))], at))
	}
	return total
}

// applyWhole ends a Coupled projection on one goroutine.
func applyWhole(dst, x []float64, apply func(dst, x []float64, at int)) {
	for at := 0; at < len(x); at += partLength {
		end := min(at+partLength, len(x))
		apply(dst[at:end], x[at:end], at)
	}
}
