// Sphere-pile throws a ball at a pyramid of spheres, under Coulomb's law of friction,
// and prints the scene at several times as an SVG picture:
//
//	go run ./examples/sphere-pile > pile.svg
//
// One solver takes all the time steps. Each updates the contact Jacobian in place,
// and starts from the impulses of the step before.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
)

const (
	friction      = 0.9
	timeStep      = 0.01
	stepsPerFrame = 25
	frames        = 6
)

func main() {
	snapshots, iterations, err := simulate(newScene(), true)
	if err == nil {
		_, err = os.Stdout.WriteString(draw(snapshots))
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Fprintf(os.Stderr, "%d steps took %d iterations\n", (frames-1)*stepsPerFrame, iterations)
}

// simulate takes Moreau's time steps. With the impulses x and the Jacobian Bᵀ, the
// new velocities are v + diag(w)·Bx, for the inverse masses w.
func simulate(s *scene, warm bool) (snapshots [][]sphere, iterations int, err error) {
	impulses, q, change := make([]float64, 3*len(s.pairs)), make([]float64, 3*len(s.pairs)), make([]float64, len(s.velocity))
	b, err := s.jacobian(q)
	if err != nil {
		return nil, 0, err
	}
	f, err := kernel.NewGram(nil, b, s.inverseMass, q)
	if err != nil {
		return nil, 0, err
	}
	cones, err := kernel.NewCones(slices.Repeat([]float64{friction}, len(s.pairs)), 3)
	if err != nil {
		return nil, 0, err
	}
	solver, err := solvers.New(f, cones, len(q), solvers.Settings{Coulomb: true, Tol: 1e-5})
	if err != nil {
		return nil, 0, err
	}
	defer solver.Close()

	for step := 0; ; step++ {
		if step%stepsPerFrame == 0 {
			if snapshots = append(snapshots, slices.Clone(s.spheres)); len(snapshots) == frames {
				return snapshots, iterations, nil
			}
		}
		s.fall()
		if b, err = s.jacobian(q); err == nil {
			err = solver.Update(solvers.Update{B: b})
		}
		if err != nil {
			return nil, 0, err
		}
		if !warm {
			clear(impulses)
		}
		result, err := solver.Solve(context.Background(), impulses)
		if err != nil {
			return nil, 0, err
		}
		if iterations += result.Iterations; result.Status != solvers.Converged {
			return nil, 0, fmt.Errorf("step %d ended as %s", step, result.Status)
		}
		b.MulRows(change, impulses, nil, 0)
		floats.Mul(change, s.inverseMass)
		floats.Add(s.velocity, change)
		s.move()
	}
}
