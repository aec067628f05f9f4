package engine

import (
	"slices"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/host/comm"
	"github.com/varineq/varineq/internal/linear"
)

// cluster extends an engine across processes, each of which runs the same
// method on its own rows. Since every sum is the same in all of them, so is
// every decision. With a nil shard there is one process.
type cluster struct {
	shard *linear.Shard
	// order lists the tiles that need no ghosts and then, from edge on, the others.
	order []int
	edge  int
	// innerShares and edgeShares deal those two parts to the workers.
	innerShares, edgeShares []int

	votes, agreed [2]float64
	shared        uint64 // the sums before this one cover all processes
	message       [keptSums + 2]float64
}

// World returns the processes, or nil if there is only this one.
func (e *Engine) World() comm.World {
	if e.shard == nil {
		return nil
	}
	return e.shard.World
}

// total returns the number of unknowns in all processes.
func (e *Engine) total() float64 {
	if e.shard == nil {
		return float64(e.n)
	}
	return float64(e.shard.Total)
}

// LargestDim returns the most unknowns that any process has.
func (e *Engine) LargestDim() int { return int(e.maxOf(float64(e.n))) }

// Vote returns whether any process has set each of two flags. Votes travel with
// the sums, so across processes they arrive with the next one.
func (e *Engine) Vote(first, second bool) (anyFirst, anySecond bool) {
	if e.shard == nil {
		return first, second
	}
	for i, flag := range [2]bool{first, second} {
		if flag {
			e.votes[i] = 1
		}
	}
	return e.agreed[0] > 0, e.agreed[1] > 0
}

// shareSums adds up the processes' parts of all new sums. It runs when one is
// read, which all do at the same point, and not at a flush, which they do not.
func (e *Engine) shareSums() {
	e.Flush()
	var buffer [keptSums]float64
	sums := buffer[:min(e.settled-e.shared, keptSums)]
	first := e.settled - uint64(len(sums))
	for k := range sums {
		sums[k] = e.totals[(first+uint64(k))%keptSums]
	}
	e.sumAll(sums)
	for k, sum := range sums {
		e.totals[(first+uint64(k))%keptSums] = sum
	}
	e.shared = e.settled
}

// sumAll adds up the processes' sums, in one message.
func (e *Engine) sumAll(sums []float64) {
	if e.shard == nil {
		return
	}
	e.Flush() // another process may be waiting for the ghosts of a queued product
	message := append(append(e.message[:0], sums...), e.votes[:]...)
	e.shard.World.Sum(message)
	copy(e.agreed[:], message[copy(sums, message):])
}

func (e *Engine) sumOf(v float64) float64 {
	sums := [1]float64{v}
	e.sumAll(sums[:])
	return sums[0]
}

func (e *Engine) maxOf(v float64) float64 {
	if e.shard == nil {
		return v
	}
	e.Flush()
	return e.shard.World.MaxOf(v)
}

func (e *Engine) mergeAll(t *convex.Tally) {
	e.sumAll(t.Sum[:])
	t.Max = e.maxOf(t.Max)
}

// ghosts returns the other processes' entries of the vector that a product reads.
func (e *Engine) ghosts() []float64 {
	if e.shard == nil {
		return nil
	}
	return e.shard.Ghosts
}

// addGhosts ends a sum over columns that began with clear(e.ghosts()).
func (e *Engine) addGhosts(dst []float64) {
	if e.shard != nil {
		e.shard.AddGhosts(dst)
	}
}

func (e *Engine) initCluster() {
	if e.shard == nil {
		return
	}
	var edge []int
	for i, t := range e.tiles {
		if e.shard.NeedsGhosts(t.lo, t.hi) {
			edge = append(edge, i)
		} else {
			e.order = append(e.order, i)
		}
	}
	e.edge, e.order = len(e.order), slices.Concat(e.order, edge)
	workers := e.pool.Workers()
	for w := range workers + 1 {
		e.innerShares = append(e.innerShares, w*e.edge/workers)
		e.edgeShares = append(e.edgeShares, e.edge+w*len(edge)/workers)
	}
}

// runOverlapped runs a pass with a product: the inner tiles while the ghosts
// travel, and then the rest.
func (e *Engine) runOverlapped(p *pass) {
	p.order = e.order
	e.shard.StartFetch(p.gathers.data)
	e.pool.Run(p, e.innerShares)
	e.shard.FinishFetch()
	e.pool.Run(p, e.edgeShares)
	p.order = nil
}
