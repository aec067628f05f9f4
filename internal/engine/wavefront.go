package engine

// Time blocking. When M is banded and the set is local, a pass on tile t needs
// the pass before it only on the tiles within reach of t. So several queued
// passes can sweep the vectors together, each trailing the one before by
// reach tiles, and meet their data in cache. Every tile sees the same
// operations on the same values as in the plain order.
//
// Each chunk of tiles is swept on its own, later passes keeping further from
// its ends. The triangles that this leaves between chunks come second.
const (
	// minBlockedRows is where the vectors start to outgrow the cache.
	minBlockedRows = 1 << 17
	// frontRows bounds the rows between the first pass and the last.
	frontRows = 1 << 17
	// maxDepth is the most passes in a sweep. sweepRows bounds the rows of
	// them all, so that a sweep never delays an interruption for long.
	maxDepth  = 16
	sweepRows = 1 << 29
	// chunksPerWorker lets a worker that is ahead take over some of the work.
	chunksPerWorker = 4
)

type wavefront struct {
	depth, reach int

	// The sweep in progress.
	sweeping    []pass
	chunks      int
	inSeams     bool
	chunkShares []int
}

// Depth returns how many iterations without sums are best queued before a flush.
// It depends on the problem alone.
func (e *Engine) Depth() int { return e.depth }

func (e *Engine) initWavefront(enabled bool) {
	e.depth = 1
	if e.affine == nil || e.implicit != nil || e.shard != nil || e.product.tiles != nil || !e.isLocal() || e.n < minBlockedRows {
		return
	}
	e.reach = 1
	e.refreshReach()
	lag := e.reach * (e.n/len(e.tiles) + 1)
	e.depth = max(min(frontRows/lag, sweepRows/e.n, maxDepth), 1)
	if enabled {
		e.addPasses(e.depth-1, cap(e.passes[0].ops))
		e.chunkShares = make([]int, e.pool.Workers()+1)
	}
}

// refreshReach must follow a change of M, whose zeros may have hidden a part of its band.
func (e *Engine) refreshReach() {
	if e.reach == 0 {
		return
	}
	band := e.affine.Survey().Bandwidth
	for i := range e.tiles {
		for i+e.reach+1 < len(e.tiles) && e.tiles[i+e.reach+1].lo < e.tiles[i].hi+band {
			e.reach++
		}
	}
}

// runWavefront runs the passes in one sweep, unless there are too few tiles to
// give every worker a chunk.
func (e *Engine) runWavefront(passes []pass) bool {
	workers := e.pool.Workers()
	narrowest := 2 * len(passes) * e.reach
	perWorker := len(e.tiles) / workers / narrowest
	switch {
	case workers == 1:
		e.chunks = 1
	case perWorker == 0:
		return false
	default:
		e.chunks = workers * min(max(perWorker/4, 1), chunksPerWorker)
	}
	for w := range e.chunkShares {
		e.chunkShares[w] = w * e.chunks / workers
	}
	e.sweeping = passes
	for _, e.inSeams = range [2]bool{false, true} {
		e.pool.Run(&e.wavefront, e.chunkShares)
	}
	return true
}

// Run implements pool.Task for a chunk, or for the seam at its start.
func (w *wavefront) Run(chunk int) {
	tiles := len(w.sweeping[0].tiles)
	lo, hi := chunk*tiles/w.chunks, (chunk+1)*tiles/w.chunks
	// The ends of the vector have no neighbour to keep away from.
	loSlope, hiSlope := w.reach, -w.reach
	if lo == 0 {
		loSlope = 0
	}
	if hi == tiles {
		hiSlope = 0
	}
	if w.inSeams {
		w.sweep(lo, -loSlope, lo, loSlope)
	} else {
		w.sweep(lo, loSlope, hi, hiSlope)
	}
}

// sweep runs pass s on the tiles from lo + s·loSlope up to hi + s·hiSlope.
func (w *wavefront) sweep(lo, loSlope, hi, hiSlope int) {
	end := hi + (len(w.sweeping)-1)*(hiSlope+w.reach)
	for front := lo; front < end; front++ {
		for s := range w.sweeping {
			if t := front - s*w.reach; lo+s*loSlope <= t && t < hi+s*hiSlope {
				w.sweeping[s].Run(t)
			}
		}
	}
}
