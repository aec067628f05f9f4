package pde

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func TestMatricesArePositiveDefinite(t *testing.T) {
	for name, p := range map[string]Problem{
		"membrane": Membrane(100, seeded()), "rock": Rock(300, seeded()), "mesh": Mesh(200, seeded()), "beam": Beam(300, seeded()),
		"27 points": Stencil([]int{4, 5, 6}, Full, seeded()), "rescaled": Membrane(100, seeded()).InUnits(Units(100, 2, seeded())),
	} {
		m := mat.DenseCopyOf(p.M)
		var factor mat.Cholesky
		if !mat.EqualApprox(m, m.T(), 1e-12) || !factor.Factorize(mat.NewSymDense(len(p.Q), m.RawMatrix().Data)) {
			t.Errorf("%s is not symmetric and positive definite", name)
		}
	}
}

func TestAxialGivesTheMembrane(t *testing.T) {
	if !mat.Equal(Stencil([]int{7, 7}, Axial(0, 1, 1), seeded()).M, Membrane(49, seeded()).M) {
		t.Error("the two 5-point matrices differ")
	}
}

// Linear elements have no positive coupling exactly when the mesh is Delaunay's.
func TestMeshIsDelaunay(t *testing.T) {
	Mesh(900, seeded()).M.DoRows(0, 900, func(i int, col []int32, val []float64) {
		for k, j := range col {
			if int(j) != i && val[k] > 1e-9 {
				t.Errorf("M[%d, %d] = %v", i, j, val[k])
			}
		}
	})
}

func TestARotationStrainsTheBeamOnlyAtItsClamp(t *testing.T) {
	p := Beam(1300, seeded())
	turn, force := make([]float64, len(p.Q)), make([]float64, len(p.Q))
	for i := 0; i < len(turn); i += 3 {
		turn[i], turn[i+2] = -p.Coordinates[i+2], p.Coordinates[i]
	}
	mat.NewVecDense(len(force), force).MulVec(p.M, mat.NewVecDense(len(turn), turn))
	const firstLayer = 3 * 3 * 3
	if near, far := floats.Norm(force[:firstLayer], math.Inf(1)), floats.Norm(force[firstLayer:], math.Inf(1)); near < 0.1 || far > 1e-12 {
		t.Errorf("the forces are %v at the clamp and %v elsewhere", near, far)
	}
}
