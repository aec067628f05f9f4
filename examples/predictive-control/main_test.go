package main

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
)

func Example() {
	main()
	// Output:
	// step   0: state 3.50, forces [-0.44 -0.50  0.19 -0.46]
	// step  20: state 3.83, forces [-0.22  0.11 -0.22  0.11]
	// step  40: state 4.04, forces [ 0.08 -0.17  0.08  0.08]
	// step  60: state 2.92, forces [-0.49  0.25 -0.49  0.25]
	// step  80: state 1.44, forces [ 0.14 -0.27  0.14 -0.27]
	// step 100: state 1.00
}

func TestEveryPlanIsTheExactOne(t *testing.T) {
	p, state := newPlant(), initialState()
	c := plain.Must(newController(p))
	defer c.solver.Close()
	for step := range steps {
		if err := c.replan(step, state); err != nil {
			t.Fatal(err)
		}
		exact := plain.BoxQP(c.hessian, c.q.RawVector().Data, c.lower, c.upper)
		if miss := floats.Distance(c.plan, exact, 2) / floats.Norm(exact, 2); !(miss <= 1e-4) {
			t.Errorf("the plan of step %d is off by %g", step, miss)
		}
		p.advance(state, c.plan[:masses])
	}
}

func TestAStepAllocatesNothing(t *testing.T) {
	c, state, step := plain.Must(newController(newPlant())), initialState(), 0
	defer c.solver.Close()
	allocs := testing.AllocsPerRun(10, func() {
		if err := c.replan(step, state); err != nil {
			t.Fatal(err)
		}
		step++
	})
	if allocs != 0 {
		t.Errorf("a step allocates %v times", allocs)
	}
}

// BenchmarkStep times the steps of the example with updates, and with a new
// operator, set and solver for each. Both start from the same plan.
func BenchmarkStep(b *testing.B) {
	p := newPlant()
	c := plain.Must(newController(p))
	defer c.solver.Close()
	var updating, rebuilding time.Duration
	start := make([]float64, unknowns)
	for b.Loop() {
		state := initialState()
		clear(c.plan)
		for step := range steps {
			c.pose(step, state)
			copy(start, c.plan)
			updating += timeOf(b, func() error {
				if err := c.solver.Update(solvers.Update{Lower: c.lower, Upper: c.upper}); err != nil {
					return err
				}
				return errorOf(c.solver.Solve(b.Context(), c.plan))
			})
			rebuilding += timeOf(b, func() error {
				f, box := plain.Must(kernel.NewAffine(c.hessian, c.q.RawVector().Data)), plain.Must(kernel.NewBox(c.lower, c.upper))
				return errorOf(solvers.Solve(b.Context(), f, box, start, solvers.Settings{}))
			})
			p.advance(state, c.plan[:masses])
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(updating.Microseconds())/float64(b.N*steps), "µs/update")
	b.ReportMetric(float64(rebuilding.Microseconds())/float64(b.N*steps), "µs/rebuild")
	b.ReportMetric(float64(rebuilding)/float64(updating), "speed-up")
}

func timeOf(b *testing.B, step func() error) time.Duration {
	began := time.Now()
	if err := step(); err != nil {
		b.Fatal(err)
	}
	return time.Since(began)
}
