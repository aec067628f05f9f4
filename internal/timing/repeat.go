// Package timing repeats a solve for its median time.
package timing

import (
	"context"
	"runtime"
	"slices"
	"time"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/problems"
	"github.com/varineq/varineq/solvers"
)

// Repeated is the result of a solve with the median times of its repeats.
type Repeated struct {
	solvers.Result
	// Fastest and Slowest bound the repeats' SolveTime.
	Fastest, Slowest time.Duration
	// Last is the last repeat, with its own times.
	Last solvers.Result
}

// Median returns the median of values, which it leaves in their order.
func Median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}

// Repeat solves p afresh the given number of times, at least once, or until ctx
// ends. It leaves p.Start as it is.
func Repeat(ctx context.Context, p *problems.Problem, settings solvers.Settings, times int) (r Repeated, err error) {
	var setup, solve []float64
	for x := huge.Floats(len(p.Start)); len(solve) == 0 || len(solve) < times && ctx.Err() == nil; {
		if len(solve) > 0 {
			runtime.GC() // or the last workspace would count toward the peak memory
		}
		copy(x, p.Start)
		if r.Result, err = solvers.Solve(ctx, p.F, p.Set, x, settings); err != nil {
			return r, err
		}
		setup, solve = append(setup, float64(r.SetupTime)), append(solve, float64(r.SolveTime))
	}
	r.Last = r.Result
	r.SetupTime, r.SolveTime = time.Duration(Median(setup)), time.Duration(Median(solve))
	r.Fastest, r.Slowest = time.Duration(slices.Min(solve)), time.Duration(slices.Max(solve))
	return r, nil
}
