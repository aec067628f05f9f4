package solvers

import (
	"context"
	"slices"
	"time"
)

// The search for a feasible point may take searchFactor times the iterations that
// have found the ray, and leastSearch more.
const searchFactor, leastSearch = 4, 5000

// reviewUnbounded corrects the cause of a program that has a ray of descent but no
// feasible point to start it from. Without its linear cost the program has no such
// ray, so solving that ends at a feasible point or with a proof that there is none.
// The proof holds for any cost.
func (d *driver) reviewUnbounded(ctx context.Context, result *Result, began time.Time) {
	p, settings := d.problem, d.settings
	if result.Cause != Unbounded || result.Violation == 0 || result.Iterations >= settings.MaxIter {
		return
	}
	result.Certificate, result.Warnings = slices.Clone(result.Certificate), slices.Clone(result.Warnings)
	found := slices.Clone(p.point)
	defer func() {
		copy(p.point, found)
		d.settings = settings
	}()
	clear(p.point)
	clear(p.q[:p.n]) // the next solve loads it again
	d.settings.MaxIter = min(settings.MaxIter-result.Iterations, searchFactor*result.Iterations+leastSearch)
	d.settings.Progress = nil
	search, err := d.solve(ctx, p.point, began)
	if err != nil {
		return
	}
	if search.Cause == NoFeasiblePoint {
		result.Cause, result.Certificate = search.Cause, search.Certificate
	}
	result.Iterations, result.NF, result.NP = result.Iterations+search.Iterations, result.NF+search.NF, result.NP+search.NP
	result.SolveTime = time.Since(began) - result.SetupTime
}
