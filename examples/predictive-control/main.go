// Command predictive-control damps a swinging chain of masses by model predictive
// control, while the limits of its actuators change. One solver serves all steps.
// Its test checks each plan against an active-set method.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
)

const steps = 100

func main() {
	p, state := newPlant(), initialState()
	c, err := newController(p)
	if err != nil {
		log.Fatal(err)
	}
	defer c.solver.Close()

	for step := range steps {
		if err := c.replan(step, state); err != nil {
			log.Fatal(err)
		}
		if step%20 == 0 {
			fmt.Printf("step %3d: state %.2f, forces %5.2f\n", step, state.Norm(2), c.plan[:masses])
		}
		p.advance(state, c.plan[:masses])
	}
	fmt.Printf("step %3d: state %.2f\n", steps, state.Norm(2))
}

func initialState() *mat.VecDense {
	return mat.NewVecDense(2*masses, []float64{2, -1, 1.5, -2, 0, 1, 0, 0})
}

// controller minimises the cost of a plan of forces within their limits.
type controller struct {
	solver             *solvers.Solver
	hessian, gain      *mat.Dense
	q                  *mat.VecDense // shared with the solver
	lower, upper, plan []float64
}

func newController(p plant) (*controller, error) {
	c := &controller{
		q:     mat.NewVecDense(unknowns, nil),
		lower: make([]float64, unknowns), upper: make([]float64, unknowns), plan: make([]float64, unknowns),
	}
	c.hessian, c.gain = p.cost()
	f, err := kernel.NewAffine(c.hessian, c.q.RawVector().Data)
	if err != nil {
		return nil, err
	}
	// The whole space is a box too, whose bounds each step will set.
	if c.solver, err = solvers.New(f, kernel.Free(), unknowns, solvers.Settings{}); err != nil {
		return nil, err
	}
	return c, c.solver.Prepare(context.Background())
}

// replan finds the plan from a step on. It allocates nothing.
func (c *controller) replan(step int, state *mat.VecDense) error {
	c.pose(step, state)
	if err := c.solver.Update(solvers.Update{Lower: c.lower, Upper: c.upper}); err != nil {
		return err
	}
	return errorOf(c.solver.Solve(context.Background(), c.plan))
}

// pose writes the problem of a step, and makes the rest of the last plan its start.
func (c *controller) pose(step int, state *mat.VecDense) {
	c.q.MulVec(c.gain, state)
	for i := range unknowns {
		// The power that the actuators have comes and goes.
		power := 0.3 + 0.2*math.Cos(interval*float64(step+i/masses))
		c.lower[i], c.upper[i] = -power, power/2
	}
	copy(c.plan, c.plan[masses:])
}

func errorOf(result solvers.Result, err error) error {
	if err == nil && result.Status != solvers.Converged {
		return fmt.Errorf("the solve ended as %s", result.Status)
	}
	return err
}
