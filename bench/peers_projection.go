package bench

import (
	"cmp"
	"slices"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/simd"
)

func (r *race) simplex() error {
	n := 1_000_000 / r.shrink
	return cmp.Or(
		r.simplexOf("N(0,1), radius 1", n, 1, 1, 1.5),
		r.simplexOf("sd 1e-3, radius 1", n, 1e-3, 1, 2),
		r.simplexOf("N(0,1), radius n", n, 1, float64(n), 6))
}

// simplexOf projects inputs in turn, each of which differs from the last by 1%.
func (r *race) simplexOf(name string, n int, deviation, radius, speedUp float64) error {
	const inputs = 2
	rng := seeded(1)
	all, dst := normal(rng, inputs*n, deviation), huge.Floats(n)
	simd.Combine(all[n:], 1, all[:n], 0.01, all[n:])
	set, err := kernel.NewSimplex(radius)
	if err := cmp.Or(err, r.put(map[string]any{"x": all, "settings": []float64{radius, inputs}})); err != nil {
		return err
	}
	pool := kernel.NewPool(peerWorkers)
	defer pool.Close()
	projector, err := pool.Projector(set, n)
	if err != nil {
		return err
	}
	turn := 0
	next := func() []float64 { turn++; return all[turn%inputs*n:][:n] }
	name = "simplex, 1e6, " + name
	entries := []entry{
		{name + ": warm", timeOf(func() { projector.Project(dst, next()) }), 1 / speedUp},
		{name + ": cold", timeOf(func() { projector.Reset(); projector.Project(dst, next()) }), 1},
		{name + ": cold, one core", timeOf(func() { set.Project(dst, next()) }), 1},
	}
	projector.Project(dst, all[:n])
	return r.against(condatDriver, 1, dst, 1e-9, entries...)
}

// clamp sets projections against the time to read as many bytes as they move.
func (r *race) clamp() error {
	n := 10_000_000 / r.shrink
	v := newVectors(n)
	pool := kernel.NewPool(peerWorkers)
	defer pool.Close()
	read, err := pool.Evaluator(kernel.RowFunc(func(dst, _ []float64, first int) {
		simd.Dot(v.b[first:][:len(dst)], v.c[first:][:len(dst)])
	}), n)
	if err != nil {
		return err
	}
	box, err := kernel.NewBox(slices.Repeat([]float64{-1}, n), slices.Repeat([]float64{1}, n))
	if err != nil {
		return err
	}
	for _, test := range []struct {
		name    string
		set     kernel.Set
		dst     []float64
		vectors float64
	}{
		{"orthant projection, 1e7, in place", kernel.Orthant(), v.d, 2},
		{"orthant projection, 1e7", kernel.Orthant(), v.a, 2},
		{"box projection, 1e7, in place", box, v.d, 4},
		{"box projection, 1e7", box, v.a, 4},
	} {
		projector, err := pool.Projector(test.set, n)
		if err != nil {
			return err
		}
		times := make([][2]float64, r.turns())
		for i := range times {
			times[i] = [2]float64{timeOf(func() { projector.Project(test.dst, v.d) }), test.vectors / 2 * timeOf(func() { read.Eval(v.a, v.b) })}
		}
		r.recordMedian(entry{work: test.name, target: 1 / 0.85}, "reading as many bytes", times)
	}
	return nil
}
