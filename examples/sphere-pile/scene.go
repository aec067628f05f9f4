package main

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/varineq/varineq/sparse"
)

const (
	radius  = 0.1
	gravity = 9.81
	ground  = -1 // stands for a sphere in a pair
)

type sphere struct {
	centre r3.Vec
	mass   float64
}

// scene has six velocities for each sphere: along the axes, and then about them.
type scene struct {
	spheres               []sphere
	velocity, inverseMass []float64
	// pairs holds all that could ever touch, so that the Jacobian keeps its pattern.
	pairs [][2]int
}

// newScene returns a pyramid on a square of 3×3, and a ball that flies at it.
func newScene() *scene {
	s := &scene{}
	for layer := range 3 {
		side := 3 - layer
		for k := range side * side {
			centre := r3.Vec{X: float64(2*(k/side) - side + 1), Y: float64(2*(k%side) - side + 1), Z: 1 + math.Sqrt2*float64(layer)}
			s.add(sphere{r3.Scale(radius, centre), 1}, 0)
		}
	}
	s.add(sphere{r3.Vec{X: -0.9, Y: 0.02, Z: 0.85}, 2}, 2.5)
	return s
}

func (s *scene) add(body sphere, speed float64) {
	for other := ground; other < len(s.spheres); other++ {
		s.pairs = append(s.pairs, [2]int{len(s.spheres), other})
	}
	along, about := 1/body.mass, 2.5/(body.mass*radius*radius)
	s.spheres, s.velocity = append(s.spheres, body), append(s.velocity, speed, 0, 0, 0, 0, 0)
	s.inverseMass = append(s.inverseMass, along, along, along, about, about, about)
}

func (s *scene) fall() {
	for i := range s.spheres {
		s.velocity[6*i+2] -= gravity * timeStep
	}
}

func (s *scene) move() {
	for i, body := range s.spheres {
		v := s.velocity[6*i:]
		s.spheres[i].centre = r3.Add(body.centre, r3.Scale(timeStep, r3.Vec{X: v[0], Y: v[1], Z: v[2]}))
	}
}

// gap returns the distance within a pair, and the normal that points to its first.
func gap(spheres []sphere, pair [2]int) (distance float64, normal r3.Vec) {
	first := spheres[pair[0]].centre
	if pair[1] == ground {
		return first.Z - radius, r3.Vec{Z: 1}
	}
	apart := r3.Sub(first, spheres[pair[1]].centre)
	return r3.Norm(apart) - 2*radius, r3.Unit(apart)
}

// jacobian returns B, and stores in q the contacts' velocities without impulses. A
// pair may approach at the speed that closes its gap in one step.
func (s *scene) jacobian(q []float64) (*sparse.CSR, error) {
	var (
		rows, cols []int32
		values     []float64
	)
	clear(q)
	for c, pair := range s.pairs {
		distance, normal := gap(s.spheres, pair)
		q[3*c] = max(distance, 0) / timeStep
		// The axis is one that no normal here comes near.
		tangent := r3.Unit(r3.Cross(normal, r3.Vec{X: 0.3, Y: 0.9, Z: 0.2}))
		for a, axis := range [3]r3.Vec{normal, tangent, r3.Cross(normal, tangent)} {
			turn := r3.Cross(r3.Scale(-radius, normal), axis)
			for side, body := range pair {
				if body == ground {
					continue
				}
				push := r3.Scale(float64(1-2*side), axis)
				for k, v := range [6]float64{push.X, push.Y, push.Z, turn.X, turn.Y, turn.Z} {
					rows, cols, values = append(rows, int32(6*body+k)), append(cols, int32(3*c+a)), append(values, v)
					q[3*c+a] += v * s.velocity[6*body+k]
				}
			}
		}
	}
	return sparse.FromTriplets(len(s.velocity), len(q), rows, cols, values)
}
