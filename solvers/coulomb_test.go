package solvers_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/internal/workload"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
)

// coulombResidual returns the residual of Coulomb's law at x, over that at zero.
func coulombResidual(m mat.Matrix, q, mu, x []float64) float64 {
	size := len(q) / len(mu)
	velocity, unit := plain.Affine(m, q)
	f := func(x []float64) []float64 {
		u := velocity(x)
		for c := range mu {
			u[c*size] += mu[c] * floats.Norm(u[c*size+1:(c+1)*size], 2)
		}
		return u
	}
	cones := plain.Blocks(size, func(c int) plain.Map { return plain.Cone(mu[c]) })
	return plain.Residual(f, cones, unit, x) / plain.Residual(f, cones, unit, make([]float64, len(x)))
}

// solveCoulomb requires a solution of Coulomb's law for f, which is Mx + q.
func solveCoulomb(t *testing.T, f *kernel.Affine, m mat.Matrix, mu []float64, settings solvers.Settings) (solvers.Result, []float64) {
	t.Helper()
	settings.Coulomb = true
	x, cones := make([]float64, f.Dim()), plain.Must(kernel.NewCones(mu, f.Dim()/len(mu)))
	result := plain.Must(solvers.Solve(t.Context(), f, cones, x, settings))
	wantStatus(t, result, solvers.Converged)
	if got, want := result.Residual/result.ResidualScale, coulombResidual(m, f.Q(), mu, x); want > 1.01e-6 || math.Abs(got-want) > 1e-8 || result.HasObjective {
		t.Errorf("the relative residual is %g, and %+v", want, result)
	}
	if !plain.Must(solvers.Check(f, cones, x, settings)).Converged {
		t.Error("Check refuses the solution")
	}
	return result, x
}

// A block of mass 2 rests on an incline, on two feet that are redundant, for one second.
func TestABlockSticksBelowTheFrictionAngleAndSlidesAboveIt(t *testing.T) {
	const mass, gravity, mu = 2, 9.81, 0.5
	for _, downhill := range [][]float64{{1}, {0.6, -0.8}} {
		size := 1 + len(downhill)
		jacobian := mat.NewDense(size, 2*size, nil)
		for i := range size {
			jacobian.Set(i, i, 1)
			jacobian.Set(i, size+i, 1)
		}
		var m mat.Dense
		m.Mul(jacobian.T(), jacobian)
		m.Scale(1.0/mass, &m)
		for _, angle := range []float64{0.1, math.Atan(mu) - 0.01, math.Atan(mu) + 0.01, 1.2} {
			sin, cos := math.Sincos(angle)
			fall := append([]float64{-gravity * cos}, floats.ScaleTo(make([]float64, size-1), gravity*sin, downhill)...)
			want := append([]float64{0}, floats.ScaleTo(make([]float64, size-1), gravity*max(sin-mu*cos, 0), downhill)...)
			f := plain.Must(kernel.NewGram(nil, jacobian, slices.Repeat([]float64{1.0 / mass}, size), slices.Repeat(fall, 2)))
			for _, method := range mainMethods {
				_, x := solveCoulomb(t, f, &m, []float64{mu, mu}, solvers.Settings{Method: method, Tol: 1e-9})
				if got := floats.AddScaledTo(make([]float64, size), fall, 1.0/mass, times(jacobian, x)); !floats.EqualApprox(got, want, 1e-7) {
					t.Errorf("%s at %.2f: the velocity is %v, want %v", method, angle, got, want)
				}
			}
		}
	}
}

func TestPublicContactProblemsUnderCoulombsLaw(t *testing.T) {
	for name, most := range map[string]int{"capsules": 7010, "kaplas-tower": 2630, "boxes-stack": 6410, "confeti": 500, "rover": 500, "spheres": 500} {
		t.Run(name, func(t *testing.T) {
			m, q, mu := readMatrix(t, "contact/"+name+"_M"), readVector(t, "contact/"+name+"_q"), readVector(t, "contact/"+name+"_mu")
			for engines, settings := range engineChoices {
				if result, _ := solveCoulomb(t, plain.Must(kernel.NewAffine(m, q)), m, mu, settings); result.NF > most {
					t.Errorf("%s takes %d products, want at most %d", engines, result.NF, most)
				}
			}
		})
	}
}

func TestAPileObeysCoulombsLawFromItsFactorsInAnyUnits(t *testing.T) {
	for _, unit := range []float64{1, 1e9} {
		g := workload.NewGrains(300, seeded(2))
		floats.Scale(unit, g.Weights)
		mu := make([]float64, len(g.Q)/3)
		for c := range mu {
			mu[c] = 0.4 * float64(c%3)
		}
		for _, settings := range engineChoices {
			solveCoulomb(t, plain.Must(kernel.NewGram(nil, g.B, g.Weights, g.Q)), g.Pile(), mu, settings)
		}
	}
}

// Blocks of very different masses stand on each other, on two feet each. The top
// one slides, and the contact under it has no friction.
func TestATallStackIsFactoredUnderCoulombsLaw(t *testing.T) {
	const blocks = 40
	rng, b, mu := seeded(1), mat.NewDense(2*blocks, 4*blocks, nil), slices.Repeat([]float64{0.5}, 2*blocks)
	weights, fall := make([]float64, 2*blocks), make([]float64, 2*blocks)
	for i := range 2 * blocks {
		for foot := range 2 {
			if b.Set(i, 4*(i/2)+2*foot+i%2, 1); i >= 2 {
				b.Set(i-2, 4*(i/2)+2*foot+i%2, -1)
			}
		}
		if weights[i] = weights[i-i%2]; i%2 == 0 {
			weights[i], fall[i] = math.Pow(10, 6*rng.Float64()), -1
		}
	}
	fall[2*blocks-1], mu[2*blocks-2], mu[2*blocks-1] = 3, 0, 0
	var m mat.Dense
	m.Product(b.T(), mat.NewDiagDense(len(weights), weights), b)
	f := plain.Must(kernel.NewGram(nil, b, weights, times(b.T(), fall)))
	result, x := solveCoulomb(t, f, &m, mu, solvers.Settings{})
	velocity, want := times(b, x), make([]float64, 2*blocks)
	floats.Mul(velocity, weights)
	floats.Add(velocity, fall)
	if want[2*blocks-1] = 3; !strings.Contains(result.Detail, "interior point") || !floats.EqualApprox(velocity, want, 1e-4) {
		t.Errorf("%s gives the velocities %v", result.Detail, velocity)
	}
}

func TestCoulombsLawFollowsAnUpdateWithoutAllocating(t *testing.T) {
	f, x := plain.Must(kernel.NewAffine(diagonalOf(1, 1), []float64{-1, 2})), make([]float64, 2)
	s := plain.Must(solvers.New(f, plain.Must(kernel.NewCone(0.1)), 2, solvers.Settings{Coulomb: true}))
	defer s.Close()
	mu := []float64{0}
	allocs := testing.AllocsPerRun(5, func() {
		mu[0] += 0.25
		if err := s.Update(solvers.Update{Mu: mu}); err != nil {
			t.Fatal(err)
		}
		if wantStatus(t, plain.Must(s.Solve(t.Context(), x)), solvers.Converged); math.Hypot(x[0]-1, x[1]+mu[0]) > 1e-4 {
			t.Errorf("with μ = %v the impulse is %v", mu[0], x)
		}
	})
	if allocs != 0 {
		t.Errorf("it allocates %v times", allocs)
	}
}

func TestAFailureUnderCoulombsLawSaysWhyAndIsNeverInfeasible(t *testing.T) {
	f := plain.Must(kernel.NewAffine(diagonalOf(0, 1, 1), []float64{-1, 0.5, 0}))
	for coulomb, want := range map[bool]solvers.Status{false: solvers.Infeasible, true: solvers.IterationLimit} {
		result := plain.Must(solvers.Solve(t.Context(), f, plain.Must(kernel.NewCone(0.3)), make([]float64, 3), solvers.Settings{Coulomb: coulomb, MaxIter: 3000}))
		if wantStatus(t, result, want); strings.Contains(strings.Join(result.Warnings, ""), "Coulomb is not monotone") != coulomb {
			t.Errorf("the warnings are %q", result.Warnings)
		}
	}
}

func TestCoulombsLawRefusesWhatItCannotMean(t *testing.T) {
	f, cone := plain.Must(kernel.NewAffine(diagonalOf(1, 1, 1, 1), nil)), plain.Must(kernel.NewCone(0.3))
	pairs := plain.Must(kernel.NewBlocks(cone, 2))
	for want, test := range map[string]struct {
		f    kernel.Operator
		set  kernel.Set
		rows *kernel.Constraints
	}{
		"cones of 2 or 3 unknowns": {f, cone, nil},
		"a set with friction":      {f, kernel.Orthant(), nil},
		"not a function":           {kernel.Func(f.Eval), pairs, nil},
		"no linear constraints":    {f, pairs, &kernel.Constraints{A: mat.NewDense(1, 4, nil)}},
	} {
		_, err := solvers.Solve(t.Context(), test.f, test.set, make([]float64, 4), solvers.Settings{Coulomb: true, Constraints: test.rows})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
