package solvers

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/host/comm"
	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/kernel"
)

// Solve solves the variational inequality of f over set. It starts from x,
// which need not lie in the set, and stores the result in x.
//
// An error means bad input. A solve that ends without a solution is no error:
// check Result.Status.
func Solve(ctx context.Context, f kernel.Operator, set kernel.Set, x []float64, settings Settings) (Result, error) {
	s, err := New(f, set, len(x), settings)
	if err != nil {
		return Result{}, err
	}
	defer s.Close()
	return s.Solve(ctx, x)
}

// Solver solves one problem repeatedly, for new starts, a new q or after an
// [Update], without allocating. It shares f and the set with the caller.
//
// A Solver is not safe for concurrent use. Different Solvers are independent,
// and may share the built-in operators and sets.
type Solver struct {
	problem *problem
	pool    *pool.Pool
	driver  driver
	spec    methodSpec
	// buildTime is the time that New and Update took, until a solve has reported it.
	buildTime time.Duration
	closed    bool
}

var errClosed = errors.New("solvers: the solver is closed")

// New returns a Solver for f over set, with n unknowns. It must be closed.
func New(f kernel.Operator, set kernel.Set, n int, settings Settings) (*Solver, error) {
	began := time.Now()
	s, err := newSolver(f, set, n, settings)
	if err != nil {
		return nil, fmt.Errorf("solvers: %w", err)
	}
	if s.spec, err = chooseMethod(&s.driver.settings, s.problem.affine); err != nil {
		s.Close()
		return nil, fmt.Errorf("solvers: %w", err)
	}
	s.driver.build(s.spec)
	s.buildTime = time.Since(began)
	return s, nil
}

// newSolver returns a Solver that has no method yet.
func newSolver(f kernel.Operator, set kernel.Set, n int, settings Settings) (*Solver, error) {
	s := &Solver{problem: newProblem(f, n)}
	err := settings.resolve(n)
	if err == nil {
		s.pool = pool.New(settings.Workers)
		defer func() {
			if s.driver.E == nil { // after an error, or a panic in the caller's product
				s.Close()
			}
		}()
		err = s.problem.prepare(set, &settings, s.pool)
	}
	if err = comm.Agree(s.problem.world(), err); err != nil {
		return nil, err
	}
	s.connect(settings)
	return s, nil
}

// connect gives the problem a new engine and driver.
func (s *Solver) connect(settings Settings) {
	p := s.problem
	s.driver = driver{}
	s.driver.init(p, settings, s.pool, engine.New(engine.Config{
		F:              p.f,
		Matrix:         p.rowCost,
		Pieces:         p.pieces,
		Pool:           s.pool,
		NoTimeBlocking: settings.NoTimeBlocking,
		Labels:         settings.ProfileLabels,
	}))
}

// Solve starts from x and stores the result in x, as the function Solve does.
// A panic in the caller's operator or set is raised again here.
func (s *Solver) Solve(ctx context.Context, x []float64) (Result, error) {
	if s.closed {
		return Result{}, errClosed
	}
	began := time.Now()
	point, err := s.problem.load(x)
	if err != nil {
		return Result{}, fmt.Errorf("solvers: %w", err)
	}
	s.problem.reordering.lend(x)
	defer s.problem.reordering.lend(nil)
	result, err := s.driver.solve(ctx, point, began)
	if err != nil {
		return Result{}, fmt.Errorf("solvers: %w", err)
	}
	s.driver.reviewUnbounded(ctx, &result, began)
	s.problem.reordering.leave(x, &result)
	result.Multipliers = s.problem.store(x)
	if result.Certificate != nil {
		result.Certificate = s.problem.fold(result.Certificate)
	}
	result.Workers = s.pool.Workers()
	result.SetupTime += s.buildTime
	s.buildTime = 0
	if editor := s.problem.operator; editor != nil && !s.driver.PaperRule {
		result.NF += editor.TakeProducts()
	}
	return result, nil
}

// Close ends the workers. It may be called more than once.
func (s *Solver) Close() {
	s.closed = true
	s.pool.Close()
}
