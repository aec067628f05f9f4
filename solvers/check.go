package solvers

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/kernel"
)

// Quality tells how well a point solves a problem.
type Quality struct {
	// Distance is how far the point lies from the set, and Violation the most by
	// which it misses a bound of Settings.Constraints.
	Distance, Violation float64
	// Residual and ResidualScale are those of a Result, at the nearest point of the set.
	Residual, ResidualScale float64
	// Feasible reports whether s·Distance and Violation are within the tolerance
	// of the residual, or within rounding, and each constraint holds in its own
	// units. Converged reports whether the point also passes every test.
	Feasible, Converged bool

	// These are as in a Result, at the nearest point of the set.
	FailedTest     Test
	FailedRow      int
	HasObjective   bool
	Objective, Gap float64
}

// Check measures x as a solve would, whatever computed it, and does not change
// it. Of the settings it uses the tolerances, Constraints, Multipliers, Coulomb
// and Workers.
func Check(f kernel.Operator, set kernel.Set, x []float64, settings Settings) (Quality, error) {
	if settings.MaxIter >= 0 {
		settings.MaxIter = 1 // which repays no conversion of the matrix
	}
	s, err := newSolver(f, set, len(x), settings)
	if err != nil {
		return Quality{}, fmt.Errorf("solvers: %w", err)
	}
	defer s.Close()
	return s.Check(x)
}

// Check is the function Check for the solver's problem as it now stands. Without
// Settings.Multipliers, it takes the multipliers of the last solve.
func (s *Solver) Check(x []float64) (Quality, error) {
	if s.closed {
		return Quality{}, errors.New("solvers: the solver is closed")
	}
	keepsStart := s.problem.keepsStart
	s.problem.keepsStart = true
	data, err := s.problem.load(x)
	if s.problem.keepsStart = keepsStart; err != nil {
		return Quality{}, fmt.Errorf("solvers: %w", err)
	}
	q, err := s.driver.quality(data)
	if err != nil {
		return Quality{}, fmt.Errorf("solvers: %w", err)
	}
	return q, nil
}

// quality measures a point of the engine's problem. It may be called between solves.
func (d *driver) quality(point []float64) (Quality, error) {
	e := d.E
	var given engine.Vec
	given.Bind(point)
	d.begin(context.Background(), time.Now())
	defer d.release()
	nearest, origin, spare := e.NewVec(), e.NewVec(), e.NewVec()
	e.Project(nearest, &given)
	e.Combine(spare, 1, &given, -1, nearest)
	q := Quality{Distance: e.ConsumeNorm(spare)}
	if c := d.problem.constraints; c != nil {
		q.Violation = c.Violation(point[:d.problem.n])
	}
	m := d.measureStart(nearest, origin, spare)
	if !linear.IsFinite(m.Value + d.scale + q.Violation) {
		return Quality{}, errors.New("F or the projection is NaN or infinite at the point")
	}
	isNear := true
	if d.needsJudging(&m) {
		d.assess(&m, nearest, spare, 0)
		isNear = d.judge.IsNear(&given, nearest)
		// Multipliers that should be zero are only ever near it, if another solver found them.
		if found, ok := d.tryVanishing(&m, nearest, spare, engine.Trail); ok && d.problem.constraints != nil {
			m = found
		}
	}
	f := d.describe(&m, nearest, spare)
	q.Residual, q.ResidualScale = m.Value, m.scale
	q.FailedTest, q.FailedRow, q.HasObjective, q.Objective, q.Gap = f.test, f.row, f.hasObjective, f.objective, f.gap
	q.Feasible = isNear && f.test != ConstraintsTest
	if !m.judged || !m.converges() {
		target := max(d.Target, d.Tol*m.scale)
		q.Feasible = q.Feasible && max(e.Unit()*q.Distance, q.Violation) <= target+8*engine.Epsilon*e.Unit()*m.NormX
	}
	q.Converged = q.Feasible && m.converges()
	return q, nil
}
