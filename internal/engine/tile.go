package engine

import (
	"slices"
	"sort"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/linear"
)

// Work is counted in nonzeros of a matrix.
const (
	// tileRows keeps the tiles of a few vectors within the first two caches.
	tileRows = 2048
	// tileWork keeps a tile of long rows to some microseconds.
	tileWork = 1 << 15
	// vectorWork is the cost of the vector loops on one coordinate, and
	// functionWork a guess at that of one row of a user's function.
	vectorWork   = 6
	functionWork = 16
	// sharedWork is the least that pays for handing a pass to other cores.
	sharedWork = 1 << 17
	// longRows is the mean row from which the matrix outweighs the vectors.
	longRows = 128
)

// span is a run of coordinates.
type span struct{ lo, hi int }

// of returns the span's part of v.
func (s span) of(v *Vec) []float64 { return v.data[s.lo:s.hi] }

// weights is like of, but passes nil on.
func (s span) weights(w *Vec) []float64 {
	if w == nil {
		return nil
	}
	return s.of(w)
}

// tile is a span within one piece of the set.
type tile struct {
	span
	side  Side
	piece *convex.Piece
	// bounds is the tile's set if that is an interval, which the step loops clamp
	// to on the fly.
	bounds     convex.Interval
	isInterval bool
	// sums holds the tile's part of each queued sum.
	sums [maxSums]float64
	// coupling and tally serve a Coupled piece.
	coupling *coupling
	tally    convex.Tally
}

// at returns the tile's position in its piece.
func (t *tile) at() int { return t.lo - t.piece.Lo }

// cutTiles cuts the pieces into tiles and deals them to the workers. m is nil
// unless F is a product.
func (e *Engine) cutTiles(m linear.Matrix) {
	light := func(row int) int64 { return vectorWork * int64(row) }
	heavy := light
	nextCut := func(row int) int { return (row + 7) &^ 7 }
	switch {
	case m != nil:
		heavy = func(row int) int64 { return light(row) + m.Work(row) }
		nextCut = m.NextCut
	case e.rows != nil:
		heavy = func(row int) int64 { return light(row) + functionWork*int64(row) }
	}
	e.tiles = make([]tile, 0, e.n/tileRows+len(e.pieces))
	for i := range e.pieces {
		p := &e.pieces[i]
		bounds, isInterval := p.Local.(convex.Interval)
		for lo := p.Lo; lo < p.Hi; {
			limit := heavy(lo) + tileWork
			fit := sort.Search(min(tileRows, p.Hi-lo), func(k int) bool { return heavy(lo+k+1) > limit })
			hi := min(tileEnd(p, lo+max(fit, 1), nextCut), e.sideEnd(lo))
			e.tiles = append(e.tiles, tile{span: span{lo, hi}, side: e.sideOf(lo), piece: p, bounds: bounds, isInterval: isInterval})
			lo = hi
		}
	}
	e.heavyShares, e.lightShares = e.deal(e.tiles, heavy), e.deal(e.tiles, light)
	if m != nil && m.Work(e.n) >= longRows*int64(e.n) {
		e.reverseShares()
	}
	if e.shard == nil && slices.ContainsFunc(e.tiles, func(t tile) bool { return min(nextCut(t.lo), e.n) > t.lo+tileRows }) {
		for lo, hi := 0, 0; lo < e.n; lo = hi {
			hi = min(nextCut(lo+1), e.sideEnd(lo))
			e.product.tiles = append(e.product.tiles, tile{span: span{lo, hi}, side: e.sideOf(lo)})
		}
		e.product.label, e.productShares = e.labels, e.deal(e.product.tiles, heavy)
	}
}

// RefreshBounds must follow a change of the bounds in the pieces.
func (e *Engine) RefreshBounds() {
	for i := range e.tiles {
		t := &e.tiles[i]
		if box, ok := t.piece.Local.(*convex.Box); ok {
			t.bounds, t.isInterval = box.Common(t.at(), t.hi-t.lo)
		}
	}
}

// reverseShares lets every other product run backward, and so start on the part
// of the matrix that the last one has left in cache. It pays where rows are long.
func (e *Engine) reverseShares() {
	shares := e.heavyShares
	if shares == nil {
		shares = []int{0, len(e.tiles)}
	}
	for w := 1; w < len(shares); w++ {
		for i := shares[w] - 1; i >= shares[w-1]; i-- {
			e.backward = append(e.backward, i)
		}
	}
}

// nextDirection returns the order of the tiles for the next product, or nil for forward.
func (e *Engine) nextDirection() []int {
	if e.goBackward = !e.goBackward; e.goBackward {
		return e.backward
	}
	return nil
}

// tileEnd returns where a tile that wants to end at row does end: on a boundary
// between the blocks of the set, and on a cut of the matrix if one is near.
func tileEnd(p *convex.Piece, row int, nextCut func(row int) int) int {
	nextBound := func(i int) int {
		if p.Local != nil && i < p.Hi {
			i = p.Lo + p.Local.NextBound(i-p.Lo)
		}
		return min(i, p.Hi)
	}
	first := nextBound(nextCut(row))
	for end := first; end <= first+64; end = nextBound(nextCut(end)) {
		if end == p.Hi || nextCut(end) == end {
			return end
		}
	}
	return first
}

// deal returns the bounds of shares of the tiles with equal work, or nil if
// the caller should run them alone.
func (e *Engine) deal(tiles []tile, work func(row int) int64) []int {
	workers, total := e.pool.Workers(), work(e.n)
	if workers == 1 || len(tiles) <= 1 || total < sharedWork {
		return nil
	}
	bounds := make([]int, workers+1)
	for w := 1; w <= workers; w++ {
		goal := float64(total) * float64(w) / float64(workers)
		bounds[w] = sort.Search(len(tiles), func(i int) bool {
			return float64(work(tiles[i].lo)+work(tiles[i].hi))/2 > goal
		})
	}
	return bounds
}
