package multigrid

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/pde"
	"github.com/varineq/varineq/internal/testkit/plain"
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func never() bool { return false }

func unbuilt(t *testing.T, p pde.Problem, modes Modes, workers int) *Hierarchy {
	team := pool.New(workers)
	t.Cleanup(team.Close)
	f := plain.Must(linear.NewAffine(plain.Must(linear.Adopt(p.M)), nil))
	return New(f.Matrix(), f.Survey().Bandwidth, modes, team)
}

func built(t *testing.T, p pde.Problem, modes Modes, workers int) *Hierarchy {
	t.Helper()
	h := unbuilt(t, p, modes, workers)
	if err := h.Build(math.MaxInt64, never); err != nil {
		t.Fatal(err)
	}
	return h
}

// solve returns the solution for q, and the steps.
func solve(h *Hierarchy, q []float64, fixed func(i int) bool) ([]float64, int) {
	x, marks := make([]float64, len(q)), make([]bool, len(q))
	for i := range marks {
		marks[i] = fixed(i)
	}
	h.Fix(marks)
	return x, NewKrylov(h).Solve(x, slices.Clone(q), Goal{Reduction: 1e-9, MaxSteps: 300}).Steps
}

func none(int) bool { return false }

func firstThird(n int) func(int) bool { return func(i int) bool { return 3*i < n || i%97 == 0 } }

func TestCyclesSolveWithAndWithoutFixedUnknowns(t *testing.T) {
	beam := pde.Beam(3000, seeded())
	for _, c := range []struct {
		name  string
		p     pde.Problem
		modes Modes
		most  int
	}{
		{"membrane", pde.Membrane(9801, seeded()), Modes{}, 14},
		{"rock", pde.Rock(10000, seeded()), Modes{}, 20},
		{"mesh", pde.Mesh(10000, seeded()), Modes{}, 20},
		{"convection", pde.Stencil([]int{100, 100}, pde.Axial(0.3, 1, 1), seeded()), Modes{}, 25},
		{"rescaled", pde.Membrane(10000, seeded()).InUnits(pde.Units(10000, 4, seeded())), Modes{}, 25},
		{"beam with rigid motions", beam, RigidMotions(beam.Coordinates, 3, 3), 20},
		{"beam", beam, Modes{}, 60},
	} {
		h := built(t, c.p, c.modes, 1)
		if rows, entries := h.Sizes(); len(rows) < 2 || entries[1] > entries[0] {
			t.Errorf("%s: the levels have %v rows and %v entries", c.name, rows, entries)
		}
		multiply, _ := plain.Affine(c.p.M, make([]float64, len(c.p.Q)))
		for _, fixed := range []func(int) bool{none, firstThird(len(c.p.Q))} {
			x, steps := solve(h, c.p.Q, fixed)
			residual := multiply(x)
			for i := range residual {
				if residual[i] -= c.p.Q[i]; fixed(i) {
					residual[i] = 1e30 * x[i]
				}
			}
			if share := floats.Norm(residual, 2) / floats.Norm(c.p.Q, 2); steps > c.most || !(share < 1e-5) {
				t.Errorf("%s: %d steps leave %g of the residual", c.name, steps, share)
			}
		}
	}
}

func TestNoBitDependsOnWorkersStopsOrEarlierCalls(t *testing.T) {
	for name, p := range map[string]pde.Problem{
		"mesh": pde.Mesh(15000, seeded()), "beam": pde.Beam(3000, seeded()),
		"rescaled": pde.Rock(10000, seeded()).InUnits(pde.Units(10000, 2, seeded())),
	} {
		want, _ := solve(built(t, p, Modes{}, 1), p.Q, firstThird(len(p.Q)))
		h, stops := unbuilt(t, p, Modes{}, 3), 0
		for patience := 1; ; patience *= 2 {
			polls := 0
			err := h.Build(math.MaxInt64, func() bool { polls++; return polls > patience })
			if !errors.Is(err, ErrStopped) {
				break
			}
			stops++
		}
		solve(h, p.Q, func(i int) bool { return i%1000 > 600 })
		if got, _ := solve(h, p.Q, firstThird(len(p.Q))); !slices.Equal(got, want) || stops < 4 {
			t.Errorf("%s: the bits differ after %d stops", name, stops)
		}
	}
}

func TestBuildSaysWhyItFails(t *testing.T) {
	grid := []int{50, 50}
	for want, p := range map[error]pde.Problem{
		ErrMemory:     pde.Rock(10000, seeded()),
		ErrDiagonal:   pde.Stencil(grid, pde.Axial(0, 1, -1), seeded()),
		ErrSkew:       pde.Stencil(grid, pde.Axial(10, 1, 1), seeded()),
		ErrCoarsening: pde.Stencil(grid, func(offset []int) float64 { return math.Abs(pde.Full(offset)) }, seeded()),
	} {
		if err := unbuilt(t, p, Modes{}, 1).Build(500_000, never); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestBlocksAreFound(t *testing.T) {
	for want, p := range map[int]pde.Problem{3: pde.Beam(1300, seeded()), 1: pde.Stencil([]int{12, 12, 12}, pde.Full, seeded())} {
		if got := built(t, p, Modes{}, 1).modes.Block; got != want {
			t.Errorf("got blocks of %d, want %d", got, want)
		}
	}
}

func TestWindowsGiveTheSameSweep(t *testing.T) {
	for _, p := range []pde.Problem{pde.Membrane(301*301, seeded()), pde.Stencil([]int{40, 1000}, pde.Full, seeded())} {
		h := built(t, p, Modes{}, 2)
		if h.levels[0].window == 0 {
			t.Fatal("there are no windows")
		}
		got, steps := solve(h, p.Q, firstThird(len(p.Q)))
		h.levels[0].window = 0
		if want, wantSteps := solve(h, p.Q, firstThird(len(p.Q))); steps != wantSteps || floats.Distance(got, want, 2) > 1e-11*floats.Norm(want, 2) {
			t.Errorf("%d steps, not %d, end off by %g", steps, wantSteps, floats.Distance(got, want, 2))
		}
	}
}

// coarseGrained is a Source that wants to be read in long ranges.
type coarseGrained struct{ Source }

func (coarseGrained) NextCut(row int) int { return (row + 4998) / 4999 * 4999 }

func TestASourceWithACoarseGrainIsCopiedWhole(t *testing.T) {
	p := pde.Rock(12000, seeded())
	want, _ := solve(built(t, p, Modes{}, 1), p.Q, none)
	h := unbuilt(t, p, Modes{}, 2)
	h.source = coarseGrained{h.source}
	if err := h.Build(math.MaxInt64, never); err != nil || h.Matrix().source != nil {
		t.Fatalf("got %v, or no snapshot", err)
	}
	if got, _ := solve(h, p.Q, none); floats.Distance(got, want, 2) > 1e-8*floats.Norm(want, 2) {
		t.Error("the solutions differ")
	}
}
