package main

import "gonum.org/v1/gonum/mat"

// The plant is a chain of masses on springs between two walls, with a force on
// each. Its state holds the positions and then the velocities.
const (
	masses   = 4
	horizon  = 50 // steps that the controller looks ahead
	unknowns = masses * horizon
	interval = 0.1 // of time between steps
	// effort is the cost of a squared force, beside that of the squared state.
	effort = 0.5
)

// plant steps as state⁺ = dynamics·state + input·force.
type plant struct{ dynamics, input mat.Matrix }

func newPlant() plant {
	// The exponential of [A B; 0 0] holds both for a force that is constant in a step.
	rates := mat.NewDense(3*masses, 3*masses, nil)
	for i := range masses {
		rates.Set(i, masses+i, 1)
		rates.Set(masses+i, i, -2)
		rates.Set(masses+i, masses+i, -0.1)
		rates.Set(masses+i, 2*masses+i, 1)
		if i > 0 {
			rates.Set(masses+i, i-1, 1)
			rates.Set(masses+i-1, i, 1)
		}
	}
	rates.Scale(interval, rates)
	var step mat.Dense
	step.Exp(rates)
	return plant{step.Slice(0, 2*masses, 0, 2*masses), step.Slice(0, 2*masses, 2*masses, 3*masses)}
}

func (p plant) advance(state *mat.VecDense, force []float64) {
	var free, forced mat.VecDense
	free.MulVec(p.dynamics, state)
	forced.MulVec(p.input, mat.NewVecDense(masses, force))
	state.AddVec(&free, &forced)
}

// cost returns the gradient of the cost of a plan of forces: hessian·plan + gain·state.
func (p plant) cost() (hessian, gain *mat.Dense) {
	// The states over the horizon are byState·state + byPlan·plan.
	const size = 2 * masses
	byState, byPlan := mat.NewDense(size*horizon, size, nil), mat.NewDense(size*horizon, unknowns, nil)
	at := func(m *mat.Dense, step, lo, hi int) *mat.Dense {
		return m.Slice(step*size, (step+1)*size, lo, hi).(*mat.Dense)
	}
	for step := range horizon {
		at(byState, step, 0, size).Pow(p.dynamics, step+1)
		at(byPlan, step, step*masses, (step+1)*masses).Copy(p.input)
		if step > 0 {
			at(byPlan, step, 0, step*masses).Mul(p.dynamics, at(byPlan, step-1, 0, step*masses))
		}
	}
	hessian, gain = new(mat.Dense), new(mat.Dense)
	hessian.Mul(byPlan.T(), byPlan)
	gain.Mul(byPlan.T(), byState)
	for i := range unknowns {
		hessian.Set(i, i, hessian.At(i, i)+effort)
	}
	return hessian, gain
}
