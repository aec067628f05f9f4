package solvers

import (
	"errors"
	"fmt"
	"math"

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
	// of the residual, or within rounding, and Converged whether Residual is too.
	Feasible, Converged bool
}

// Check measures x as a solve would, whatever computed it, and does not change
// it. Of the settings it uses the tolerances, Constraints, Multipliers and Workers.
func Check(f kernel.Operator, set kernel.Set, x []float64, settings Settings) (Quality, error) {
	s, err := newSolver(f, set, len(x), settings)
	if err != nil {
		return Quality{}, fmt.Errorf("solvers: %w", err)
	}
	defer s.Close()
	data, err := s.problem.load(x)
	if err != nil {
		return Quality{}, fmt.Errorf("solvers: %w", err)
	}
	d, e := &s.driver, s.driver.E
	var given engine.Vec
	given.Bind(data)
	nearest, origin, spare := e.NewVec(), e.NewVec(), e.NewVec()
	e.Project(nearest, &given)
	e.Combine(spare, 1, &given, -1, nearest)
	q := Quality{Distance: e.ConsumeNorm(spare)}
	if c := s.problem.constraints; c != nil {
		q.Violation, _ = c.Violation(x)
	}
	at, scale := d.measureStart(nearest, origin, spare)
	if !linear.IsFinite(at.Value + scale + q.Violation) {
		return Quality{}, errors.New("solvers: F or the projection is NaN or infinite at the point")
	}
	d.setTarget(scale)
	q.Residual, q.ResidualScale = at.Value, scale
	q.Feasible = math.Max(e.Unit()*q.Distance, q.Violation) <= d.Target+8*engine.Epsilon*e.Unit()*at.NormX
	q.Converged = q.Feasible && d.verdict(at) == Converged
	return q, nil
}
