package solvers_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/internal/testkit/plant"
	"github.com/varineq/varineq/solvers"
)

var plantedCount = flag.Int("planted", 300, "how many problems each test of units plants")

// eachPlanted passes functions that make the same problem again and again, and a
// source for what is to be done to it.
func eachPlanted(t *testing.T, families []plant.Family, test func(t *testing.T, seed int, fresh func() *plant.Problem, rng *rand.Rand)) {
	count := *plantedCount
	if testing.Short() {
		count /= 10
	}
	for k, family := range families {
		t.Run(string(family), func(t *testing.T) {
			for seed := k; seed < count; seed += len(families) {
				test(t, seed, func() *plant.Problem { return plant.New(seeded(seed), family) }, seeded(-1-seed))
			}
		})
	}
}

// solvePlanted starts from x, or from zero if that is nil. Check must agree with
// every "converged".
func solvePlanted(t *testing.T, p *plant.Problem, x []float64, settings solvers.Settings) (solvers.Result, []float64) {
	t.Helper()
	if x == nil {
		x = make([]float64, len(p.X))
	}
	if settings.Constraints, settings.Workers = p.Constraints(), 1; settings.MaxIter == 0 {
		settings.MaxIter = 20_000
	}
	result := plain.Must(solvers.Solve(t.Context(), p.Operator(), p.Set(), x, settings))
	settings.Multipliers = result.Multipliers
	if quality := plain.Must(solvers.Check(p.Operator(), p.Set(), x, settings)); result.Status == solvers.Converged && !quality.Converged {
		t.Errorf("Check refuses a point that converged: %+v", quality)
	}
	return result, x
}

// disguise applies some of the changes that leave the solution as it is, and names them.
func disguise(p *plant.Problem, rng *rand.Rand) (names []string) {
	if rng.IntN(3) == 0 {
		p.AddPenalties(rng)
		names = append(names, "penalties")
	}
	if rng.IntN(3) == 0 {
		p.AddHugeBounds(rng)
		names = append(names, "huge bounds")
	}
	p.Rescale(rng)
	return names
}

// solvesPlanted reports whether a solve has converged to the planted point.
func solvesPlanted(t *testing.T, p *plant.Problem, result solvers.Result, x []float64, label ...any) bool {
	t.Helper()
	ok := result.Status == solvers.Converged && p.Error(x) <= 1e-3
	if !ok {
		t.Errorf("%v: %s (%s) after %d iterations, with an error of %.2g", label, result.Status, result.FailedTest, result.Iterations, p.Error(x))
	}
	return ok
}

// engineChoices are auto's first-order engine alone, and all of them.
var engineChoices = map[string]solvers.Settings{"first-order": {FirstOrder: true}, "default": {}}

func TestUnitsChangeNeitherTheAnswerNorTheWork(t *testing.T) {
	// The first-order engine alone is now and then unlucky in the restarts of an LP.
	excuses := *plantedCount / 2000
	eachPlanted(t, plant.Families, func(t *testing.T, seed int, fresh func() *plant.Problem, rng *rand.Rand) {
		original, p := fresh(), fresh()
		changes := disguise(p, rng)
		for name, settings := range engineChoices {
			base, x := solvePlanted(t, original, nil, settings)
			solvesPlanted(t, original, base, x, seed, name, "as planted")
			result, x := solvePlanted(t, p, nil, settings)
			if !solvesPlanted(t, p, result, x, seed, name, changes) || result.Iterations <= 3*base.Iterations+200 {
				continue
			}
			t.Logf("%v: %d iterations in place of %d", []any{seed, name, changes}, result.Iterations, base.Iterations)
			if excuses--; excuses < 0 || !settings.FirstOrder {
				t.Fail()
			}
		}
	})
}

func TestFarStartsConvergeInAnyUnits(t *testing.T) {
	eachPlanted(t, plant.Families, func(t *testing.T, seed int, fresh func() *plant.Problem, rng *rand.Rand) {
		p := fresh()
		changes, start := disguise(p, rng), p.FarStart(rng)
		for name, settings := range engineChoices {
			result, x := solvePlanted(t, p, slices.Clone(start), settings)
			solvesPlanted(t, p, result, x, seed, name, changes)
		}
	})
}

func TestDegenerateProblemsConvergeInAnyUnits(t *testing.T) {
	families := []plant.Family{plant.LCP, plant.QP, plant.Mixed, plant.Cones}
	eachPlanted(t, families, func(t *testing.T, seed int, fresh func() *plant.Problem, rng *rand.Rand) {
		p := fresh()
		p.Degenerate(rng)
		changes, start := disguise(p, rng), make([]float64, len(p.X))
		if rng.IntN(2) == 0 {
			floats.DivTo(start, slices.Repeat([]float64{1}, len(start)), p.Unit)
		}
		for name, settings := range engineChoices {
			result, x := solvePlanted(t, p, slices.Clone(start), settings)
			solvesPlanted(t, p, result, x, seed, name, changes)
		}
	})
}

// A named method does no scaling, so it need not get far. What it says must be true.
func TestNamedMethodsGiveTrueStatusesInAnyUnits(t *testing.T) {
	methods := solvers.Methods()
	eachPlanted(t, plant.Families, func(t *testing.T, seed int, fresh func() *plant.Problem, rng *rand.Rand) {
		p, method := fresh(), methods[rng.IntN(len(methods))]
		changes := disguise(p, rng)
		result, x := solvePlanted(t, p, nil, solvers.Settings{Method: method, MaxIter: 1000})
		if result.Status == solvers.Converged || result.Status == solvers.Infeasible {
			solvesPlanted(t, p, result, x, seed, method, changes)
		} else if result.FailedTest == "" || result.FailedRow >= len(p.X)+len(p.Y) {
			t.Errorf("%v: %s, with the failed test %q in row %d", []any{seed, method, changes}, result.Status, result.FailedTest, result.FailedRow)
		}
	})
}

func TestProblemsWithoutASolutionSayWhyInAnyUnits(t *testing.T) {
	unproven := 0
	eachPlanted(t, []plant.Family{plant.LP, plant.QP, plant.LCP}, func(t *testing.T, seed int, fresh func() *plant.Problem, rng *rand.Rand) {
		p, want := fresh(), solvers.Unbounded
		if p.A != nil && rng.IntN(2) == 0 {
			p.MakeInfeasible(rng)
			want = solvers.NoFeasiblePoint
		} else {
			p.MakeUnbounded(rng)
		}
		p.Rescale(rng)
		for name, settings := range engineChoices {
			result, _ := solvePlanted(t, p, nil, settings)
			if result.Status == solvers.IterationLimit {
				unproven++
			} else if result.Status != solvers.Infeasible || (result.Cause == want) != (result.HasObjective || want == solvers.NoFeasiblePoint) {
				t.Errorf("%v: %s (%s) after %d iterations", []any{seed, name, want}, result.Status, result.Cause, result.Iterations)
			}
		}
	})
	if unproven > 1+*plantedCount/500 {
		t.Errorf("%d solves found no certificate", unproven)
	}
}
