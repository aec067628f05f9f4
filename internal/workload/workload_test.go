package workload

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestPileIsTheProductOfItsFactors(t *testing.T) {
	g := NewGrains(400, rand.New(rand.NewPCG(1, 1)))
	b := mat.DenseCopyOf(g.B)
	var want mat.Dense
	want.Product(b.T(), mat.NewDiagDense(len(g.Weights), g.Weights), b)
	if !mat.EqualApprox(g.Pile(), &want, 1e-11) {
		t.Error("the pile is not BᵀWB")
	}
	fall := mat.NewVecDense(len(g.Weights), nil)
	for i := 2; i < fall.Len(); i += 6 {
		fall.SetVec(i, -0.01)
	}
	var q mat.VecDense
	if q.MulVec(b.T(), fall); !floats.EqualApprox(g.Q, q.RawVector().Data, 1e-15) {
		t.Error("q is not the velocity of a free fall")
	}
}

func TestIndependentPlanIsFeasible(t *testing.T) {
	const k = 7
	p := NewTransport(k*k, rand.New(rand.NewPCG(1, 1)))
	plan, sums := make([]float64, k*k), make([]float64, 2*k)
	for route := range plan {
		plan[route] = p.Mass[route/k] * p.Mass[k+route%k]
	}
	if p.A.MulRows(sums, plan, nil, 0); !floats.EqualApprox(sums, p.Mass, 1e-14) {
		t.Errorf("the sums are %v, want %v", sums, p.Mass)
	}
}
