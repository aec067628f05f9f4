package kernel

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/internal/linear"
)

// Pool is a set of workers for products and projections in the caller's own
// loops. The calling goroutine is one of them, and does small jobs alone.
// Results are the same bits for any number of workers.
//
// A Pool and everything made from it must be used by one goroutine at a time.
type Pool struct{ workers *pool.Pool }

// NewPool returns a pool of the given size, or of GOMAXPROCS if that is zero.
// It panics if workers is negative. The pool must be closed.
func NewPool(workers int) *Pool {
	if workers < 0 {
		panic("kernel: negative number of workers")
	}
	return &Pool{pool.New(workers)}
}

// Workers returns the size of the pool.
func (p *Pool) Workers() int { return p.workers.Workers() }

// Close ends the workers. Whatever was made from the pool goes on working, on
// one core.
func (p *Pool) Close() { p.workers.Close() }

// Multiplier multiplies by one matrix on the workers of a [Pool]. It shares the
// matrix with the caller.
type Multiplier struct {
	rows, cols int
	sharded
}

// Multiplier returns a Multiplier for a, which need not be square.
func (p *Pool) Multiplier(a mat.Matrix) (*Multiplier, error) {
	m, err := linear.Adopt(a)
	if err != nil {
		return nil, fmt.Errorf("kernel: %w", err)
	}
	rows, cols := m.Dims()
	product := RowFunc(func(dst, x []float64, first int) { m.MulRows(dst, x, nil, first) })
	s, err := p.shard(engine.Config{F: product, Matrix: m}, Free(), rows)
	if err != nil {
		return nil, err
	}
	return &Multiplier{rows, cols, s}, nil
}

// MulVec stores Ax in dst, which must not overlap x.
func (m *Multiplier) MulVec(dst, x []float64) {
	checkProduct(dst, x, m.rows, m.cols)
	m.apply((*engine.Engine).Eval, dst, x)
}

// Evaluator returns an Operator that evaluates f, of n unknowns, on the workers
// of the pool. It is meant for the caller's own loops: give a solver f itself.
func (p *Pool) Evaluator(f RowOperator, n int) (Operator, error) {
	config, followQ := engine.Config{F: f}, func() {}
	switch f := f.(type) {
	case nil:
		return nil, errors.New("kernel: the operator is nil")
	case *Affine:
		if f.Dim() != n {
			return nil, fmt.Errorf("kernel: the operator has %d unknowns, not %d", f.Dim(), n)
		}
		fork := f.impl().Fork()
		config.F, followQ = fork, func() { fork.Follow(f.impl()) }
	}
	s, err := p.shard(config, Free(), n)
	if err != nil {
		return nil, err
	}
	return Func(func(dst, x []float64) {
		checkProduct(dst, x, n, n)
		followQ()
		s.apply((*engine.Engine).Eval, dst, x)
	}), nil
}

// Projector projects onto one set on the workers of a [Pool]. It starts each
// search for a threshold, as on a simplex, from the last one, which pays when
// the input changes slowly. It is meant for the caller's own loops: give a
// solver the set itself.
type Projector struct{ sharded }

// Projector returns a Projector onto set in n dimensions.
func (p *Pool) Projector(set Set, n int) (*Projector, error) {
	s, err := p.shard(engine.Config{}, set, n)
	if err != nil {
		return nil, err
	}
	return &Projector{s}, nil
}

// Project stores the point of the set nearest to x in dst, which may be x.
func (p *Projector) Project(dst, x []float64) {
	if n := p.engine.Dim(); len(dst) != n || len(x) != n {
		panic(badLength)
	}
	p.apply((*engine.Engine).Project, dst, x)
}

// Reset makes the next projection start cold, as the first one does.
func (p *Projector) Reset() { p.engine.Reset() }

// sharded runs one operation of an engine on the caller's slices.
type sharded struct {
	engine *engine.Engine
	dst, x *engine.Vec
}

func (p *Pool) shard(config engine.Config, set Set, n int) (sharded, error) {
	if n < 1 {
		return sharded{}, fmt.Errorf("kernel: the dimension is %d; it must be positive", n)
	}
	pieces, err := convex.Split(set, n)
	if err != nil {
		return sharded{}, fmt.Errorf("kernel: %w", err)
	}
	config.Pieces, config.Pool, config.NoTimeBlocking = pieces, p.workers, true
	return sharded{engine.New(config), new(engine.Vec), new(engine.Vec)}, nil
}

func (s sharded) apply(operation func(e *engine.Engine, dst, x *engine.Vec), dst, x []float64) {
	s.engine.Discard()
	s.dst.Bind(dst)
	s.x.Bind(x)
	operation(s.engine, s.dst, s.x)
	s.engine.Flush()
	s.dst.Bind(nil)
	s.x.Bind(nil)
}
