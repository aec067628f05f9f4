package solvers_test

import (
	"runtime"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
)

// ownSet hides a projection from the solver.
func ownSet(project plain.Map) kernel.Set {
	return kernel.SetFunc(func(dst, x []float64) { copy(dst, project(x)) })
}

func TestASeparableSetKeepsTheScaling(t *testing.T) {
	const n = 60
	rng := seeded(9)
	m, q := dominant(rng, n), looptest.Normal(rng, n)
	// The three unknowns of a block share a unit.
	unit := func(i int) float64 { return []float64{1e-2, 1, 1e2}[i/3%3] }
	m.Apply(func(i, j int, v float64) float64 { return unit(i) * v * unit(j) }, m)
	for i := range q {
		q[i] *= unit(i)
	}
	cones := affine{m, q, plain.Must(kernel.NewBlocks(plain.Must(kernel.NewCone(0.5)), 3)), plain.Blocks(3, func(int) plain.Map { return plain.Cone(0.5) })}
	for size, p := range map[int]affine{1: lcp(m, q), 3: cones} {
		settings := solvers.Settings{FirstOrder: true}
		builtIn, want := p.mustSolve(t, settings)
		p.set = ownSet(p.project)
		unknown, _ := p.solve(t, solvers.Settings{FirstOrder: true, MaxIter: 20_000})
		p.set = plain.Must(kernel.NewSeparable(p.set, size))
		own, x := p.mustSolve(t, settings)
		t.Logf("blocks of %d take %d values of F when built in, %d when separable, and else %d (%s)", size, builtIn.NF, own.NF, unknown.NF, unknown.Status)
		if wantNear(t, "separable", x, want, 1e-5); own.NF > builtIn.NF+5 || unknown.NF < 10*own.NF {
			t.Error("the scaling has not made the difference")
		}
	}
}

func TestBlocksOfAnOwnSetTakeLittleMemory(t *testing.T) {
	const n = 150_000
	f := withEntries(n).F
	vectors := func(set kernel.Set) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		newSolver(t, f, set, n, solvers.Settings{Method: solvers.PRG})
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc-before.TotalAlloc) / (8 * n)
	}
	if builtIn, own := vectors(kernel.Orthant()), vectors(plain.Must(kernel.NewBlocks(ownSet(plain.Orthant), 3))); own > builtIn+2 {
		t.Errorf("the solver takes %.1f vectors, and %.1f with the orthant", own, builtIn)
	}
}

func TestARowFuncIsSharedDespiteConstraints(t *testing.T) {
	const n = 20_000
	var parts atomic.Int64
	f := kernel.RowFunc(func(dst, x []float64, first int) {
		if len(dst) < n {
			parts.Add(1)
		}
		for k := range dst {
			dst[k] = x[first+k] - 1
		}
	})
	a, x := mat.NewDense(1, n, nil), make([]float64, n)
	a.Set(0, 0, 1)
	result := plain.Must(solvers.Solve(t.Context(), f, kernel.Orthant(), x, solvers.Settings{Workers: 2, Constraints: &kernel.Constraints{A: a, Upper: []float64{0.5}}}))
	if wantStatus(t, result, solvers.Converged); parts.Load() == 0 {
		t.Error("F was never called on a part of its rows")
	}
	wantNear(t, "x₁, xₙ and the multiplier", []float64{x[0], x[n-1], result.Multipliers[0]}, []float64{0.5, 1, 0.5}, 1e-5)
}
