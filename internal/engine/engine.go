// Package engine runs the vector operations of a method as sharded, fused
// passes.
//
// A method queues operations (Eval, Step, Combine, Dot, …) in the order of its
// formulas. Nothing runs until a sum is read or Flush is called. Then each
// worker takes a tile of coordinates and applies the whole queue to it while
// it is in cache, so that memory is crossed once. Where an operation needs all
// of a vector, as Eval does, the engine ends the pass by itself.
//
// Tiles depend on the problem alone and partial sums are added in tile order,
// so results are the same bits for any number of workers.
//
// To add an operation, write a function on one tile and a method that pushes
// it: see Combine and Dot. Operations allocate nothing.
package engine

import (
	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/internal/linear"
)

// Config describes the problem that an Engine works on.
type Config struct {
	// F is the operator. It may be nil if Eval is never called. An implicit
	// matrix must serve this engine alone.
	F Operator
	// Matrix tells the cost of the rows of F. It is taken from an affine F.
	Matrix linear.Matrix
	// Pieces is the set, as convex.Split gives it. It fixes the dimension.
	Pieces []convex.Piece
	// Pool runs the passes. The engine does not close it.
	Pool *pool.Pool
	// NoTimeBlocking makes every pass cross memory on its own.
	NoTimeBlocking bool
	// Labels marks profile samples with the phase that they belong to.
	Labels bool
}

// Counts tallies the expensive operations that were queued.
type Counts struct {
	Evals       int // values of F, and products with M or Mᵀ
	Projections int
}

// Engine holds the tiles and the queue of one problem. It is not safe for
// concurrent use.
type Engine struct {
	Counts Counts

	n      int
	f      Operator
	rows   RowOperator    // f, if it can be sharded
	affine *linear.Affine // f, if it is affine
	pool   *pool.Pool
	team   *linear.Team
	labels *labels
	vecs   int // how many vectors were made

	tiles []tile
	// The workers' shares of the tiles in passes with and without F. They are
	// nil where a pass is too small to be worth sharing.
	heavyShares, lightShares []int
	// backward is the order of the tiles with each share reversed, or nil.
	backward   []int
	goBackward bool
	// product is a pass with tiles of its own, for a matrix whose long blocks of
	// rows the set would cut apart. Usually it has none, and products are fused.
	product       pass
	productShares []int

	implicitBlock
	mirroring
	rounding
	sides
	queue
	rowWalk
	projector
	wavefront
	cluster
	friction
}

// New returns an engine for the problem.
func New(c Config) *Engine {
	e := &Engine{n: c.Pieces[len(c.Pieces)-1].Hi, f: c.F, pool: c.Pool, team: linear.NewTeam(c.Pool)}
	e.rows = RowsOf(c.F)
	if f, ok := c.F.(*linear.Affine); ok {
		e.affine, c.Matrix = f, f.Matrix()
		e.initImplicit(c.Matrix)
		e.mirror = linear.NewMirror(c.Matrix)
		e.aimMirror()
		e.shard, _ = c.Matrix.(*linear.Shard)
	}
	if c.Labels {
		e.labels = newLabels()
	}
	e.pieces = c.Pieces
	e.initSides()
	e.cutTiles(c.Matrix)
	e.initCluster()
	e.initQueue()
	e.initProjector()
	e.initWavefront(!c.NoTimeBlocking)
	return e
}

// Dim returns the number of unknowns.
func (e *Engine) Dim() int { return e.n }

// Pieces returns the set. They must not be changed.
func (e *Engine) Pieces() []convex.Piece { return e.pieces }

// Affine returns F if it is affine, and nil otherwise.
func (e *Engine) Affine() *linear.Affine { return e.affine }

// Reset forgets the counts, whatever a panic left in the queue, and the
// starting guesses of projections, so that equal solves give equal bits.
func (e *Engine) Reset() {
	e.Counts, e.side = Counts{}, Both
	e.votes, e.agreed = [2]float64{}, [2]float64{}
	e.rounds, e.anchorAge = false, 0
	e.Discard()
	for _, c := range e.coupled {
		c.set.Forget()
	}
}
