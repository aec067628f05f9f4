package bench

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
	"github.com/varineq/varineq/sparse"
)

const roundingTolerance = 1e-11

func (r *race) putCSR(m *sparse.CSR, x []float64) error {
	start, col, val := m.Raw()
	narrow := make([]int32, len(start))
	for i, s := range start {
		narrow[i] = int32(s)
	}
	return r.put(map[string]any{"start": narrow, "col": col, "val": val, "x": x})
}

// productOf returns Mx for the x that is q.
func productOf(f *kernel.Affine) []float64 {
	y := make([]float64, f.Dim())
	f.Eval(y, f.Q())
	floats.Sub(y, f.Q())
	return y
}

func (r *race) stencil() error   { return r.grid("stencil, 4e6", 0, 0.30) }
func (r *race) diagonals() error { return r.grid("varying stencil, 4e6", 0.05, 0.85) }

func (r *race) grid(name string, decades, target float64) error {
	m, q, err := scaledGrid(4_000_000/r.shrink, 1, decades)
	if err != nil {
		return err
	}
	return r.sparseIterations(name, m, q, 128, target)
}

func (r *race) scattered() error {
	const perRow = 10
	n, rng := 2_000_000/r.shrink, seeded(1)
	var entries triplet.List
	for k := range n * perRow {
		entries.Add(k/perRow, rng.IntN(n), rng.NormFloat64())
	}
	m, err := sparse.FromTriplets(n, n, entries.Row, entries.Col, entries.Val)
	if err != nil {
		return err
	}
	return r.sparseIterations("10 random columns, 2e6", m, normal(rng, n, 1), 32, 0.80)
}

// sparseIterations sets whole iterations against the peers' bare products.
func (r *race) sparseIterations(name string, m *sparse.CSR, q []float64, iterations int, target float64) error {
	f, err := kernel.NewAffine(m, q)
	if err := cmp.Or(err, r.putCSR(m, q)); err != nil {
		return err
	}
	variants := []solvers.Settings{{Method: solvers.PRG, Step: 0.01}}
	if f.Format() == "stencil" || f.Format() == "diagonals" {
		variants = append(variants, solvers.Settings{Method: solvers.PRG, NoTimeBlocking: true},
			solvers.Settings{Method: solvers.Auto}, solvers.Settings{Method: solvers.Auto, NoTimeBlocking: true}, solvers.Settings{Method: solvers.PRGAdaptive})
	}
	entries := make([]entry, len(variants))
	for i, settings := range variants {
		settings.Workers = peerWorkers
		entries[i].work = fmt.Sprintf("%s: %s iteration", name, settings.Method)
		if settings.NoTimeBlocking {
			entries[i].work += ", one pass"
		}
		if entries[i].seconds, err = iterationTime(f, kernel.Orthant(), settings, iterations); err != nil {
			return err
		}
	}
	untargeted, want := entries[0], productOf(f)
	entries[0].target = target
	return cmp.Or(r.against(csrDriver, peerWorkers, want, roundingTolerance, entries...),
		r.against(eigenDriver, peerWorkers, want, roundingTolerance, untargeted),
		r.against(scipyDriver, peerWorkers, want, roundingTolerance, untargeted))
}

func (r *race) randomDense(n int) (*mat.Dense, *kernel.Affine, error) {
	// With a huge page to spare on each side, even a small matrix lies on huge
	// pages, as the peer's does.
	const page = 1 << 18
	rng := seeded(n)
	m, q := mat.NewDense(n, n, normal(rng, n*n+2*page, 1)[page:][:n*n]), normal(rng, n, 1)
	f, err := kernel.NewAffine(m, q)
	return m, f, cmp.Or(err, r.put(map[string]any{"val": m.RawMatrix().Data, "x": q}))
}

func (r *race) dense() error {
	m, f, err := r.randomDense(8000 / r.shrink)
	if err != nil {
		return err
	}
	ours, want := entry{work: "dense, m = 8000: prg iteration", target: 1}, productOf(f)
	err = r.alternate(dgemvDriver, peerWorkers, want, ours, func() (float64, error) {
		return iterationTime(f, kernel.Orthant(), solvers.Settings{Method: solvers.PRG, Step: 1e-4, Workers: peerWorkers}, 64)
	})
	pool := kernel.NewPool(peerWorkers)
	defer pool.Close()
	multiplier, poolErr := pool.Multiplier(m)
	if err := cmp.Or(err, poolErr); err != nil {
		return err
	}
	x, y := mat.NewVecDense(f.Dim(), f.Q()), mat.NewVecDense(f.Dim(), nil)
	times := make([][2]float64, r.turns())
	exact := func() float64 { return timeOf(func() { multiplier.MulVec(y.RawVector().Data, f.Q()) }) }
	for i := range times {
		times[i] = [2]float64{exact(), timeOf(func() { y.MulVec(m, x) })}
	}
	r.recordMedian(entry{work: "dense, m = 8000: product", target: 1 / 1.7}, "gonum product", times)
	return cmp.Or(crossCheck("gonum", y.RawVector().Data, want, roundingTolerance), r.rounded(m, f.Q(), exact), r.symmetric(m, f.Q()))
}

func (r *race) denseInCache() error {
	for _, n := range []int{64, 128, 256, 512} {
		_, f, err := r.randomDense(n)
		if err != nil {
			return err
		}
		x, y := f.Q(), make([]float64, n)
		ours := entry{work: fmt.Sprintf("dense product, m = %d, one core", n), target: 1}
		measure := func() (float64, error) { return timeOf(func() { f.Eval(y, x) }), nil }
		if err := r.alternate(dgemvDriver, 1, productOf(f), ours, measure); err != nil {
			return err
		}
	}
	return nil
}

func (r *race) wholeSolve() error {
	m, q, err := scaledGrid(512*512/r.shrink, 1, 0)
	if err != nil {
		return err
	}
	if err := r.putCSR(m, q); err != nil {
		return err
	}
	var (
		x      []float64
		result solvers.Result
	)
	// Our time includes choosing the format and the set-up.
	seconds := timeOf(func() {
		var f *kernel.Affine
		if f, err = kernel.NewAffine(m, q); err == nil {
			x = make([]float64, len(q))
			result, err = solvers.Solve(context.Background(), f, kernel.Orthant(), x, solvers.Settings{Workers: 1})
		}
	})
	if err != nil || result.Status != solvers.Converged {
		return cmp.Or(err, fmt.Errorf("obstacle ended as %s", result.Status))
	}
	const work, tolerance = "obstacle 512×512: auto solve, one core", 1e-4
	return cmp.Or(
		r.against(petscDriver("hypre", "-pc_type hypre -ksp_type preonly"), 1, x, tolerance, entry{work, seconds, 0.1}),
		r.against(petscDriver("ILU", "-pc_type ilu -ksp_type bcgs -ksp_rtol 0.5"), 1, x, tolerance, entry{work, seconds, 0}))
}
