package kernel_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
)

// optimal reports whether p is the projection of x, by the optimality conditions.
type optimal func(p, x []float64) bool

const slack = 1e-11

func peak(x []float64) float64 { return floats.Norm(x, math.Inf(1)) }

// onSimplex: p ≥ 0 adds up to the radius, x − p is one θ where p > 0, and x ≤ θ elsewhere.
func onSimplex(radius float64) optimal {
	return func(p, x []float64) bool {
		top := floats.MaxIdx(x)
		for i, v := range p {
			if want := math.Max(p[top]-(x[top]-x[i]), 0); v < 0 || !(math.Abs(v-want) <= slack*radius) {
				return false
			}
		}
		return math.Abs(floats.SumCompensated(p)-radius) <= slack*radius
	}
}

func inL1Ball(radius float64) optimal {
	return func(p, x []float64) bool {
		if floats.Norm(x, 1) <= radius {
			return floats.Distance(p, x, math.Inf(1)) <= slack*peak(x)
		}
		sizes, sizesOfX := make([]float64, len(p)), make([]float64, len(p))
		for i, v := range x {
			sizes[i], sizesOfX[i] = p[i]*math.Copysign(1, v), math.Abs(v)
		}
		return onSimplex(radius)(sizes, sizesOfX)
	}
}

func inBall(radius float64) optimal {
	return func(p, x []float64) bool {
		norm := floats.Norm(x, 2)
		for i, v := range x {
			if norm > radius {
				v = v / norm * radius
			}
			if !(math.Abs(p[i]-v) <= slack*min(radius, norm)) {
				return false
			}
		}
		return true
	}
}

// inCone: p is in the cone, x − p is in its polar, and the two are orthogonal.
func inCone(mu float64) optimal {
	return func(p, x []float64) bool {
		size := max(floats.Norm(x, 2), 1e-305)
		p = floats.ScaleTo(make([]float64, len(p)), 1/size, p)
		rest := floats.AddScaledTo(make([]float64, len(p)), floats.ScaleTo(make([]float64, len(p)), -1, p), 1/size, x)
		return p[0] >= 0 && floats.Norm(p[1:], 2) <= mu*p[0]+slack && mu*floats.Norm(rest[1:], 2) <= -rest[0]+slack && math.Abs(floats.Dot(p, rest)) <= slack
	}
}

func onPlane(normal []float64, offset float64, equality bool) optimal {
	return func(p, x []float64) bool {
		step := (floats.Dot(normal, x) - offset) / floats.Dot(normal, normal)
		if !equality {
			step = max(step, 0)
		}
		want := floats.AddScaledTo(make([]float64, len(x)), x, -step, normal)
		return floats.Distance(p, want, math.Inf(1)) <= slack*(peak(x)+peak(want))
	}
}

func inBox(lower, upper []float64) optimal {
	return func(p, x []float64) bool {
		for i, v := range x {
			if p[i] != math.Min(math.Max(v, lower[i]), upper[i]) {
				return false
			}
		}
		return true
	}
}

var magnitudes = []float64{1e-300, 1e-160, 1e-8, 1, 1, 1, 1e3, 1e150}

// drawSet returns a set in n dimensions whose size may or may not be near scale.
func drawSet(t *rapid.T, rng *rand.Rand, n int, scale float64) (kernel.Set, optimal) {
	radius := rapid.SampledFrom([]float64{scale, scale * float64(n), scale / 100, 1, 0}).Draw(t, "radius")
	inf := math.Inf(1)
	switch kind := rapid.SampledFrom([]string{"simplex", "simplex", "l1", "ball", "cone", "half", "plane", "box", "interval"}).Draw(t, "kind"); kind {
	case "simplex":
		return plain.Must(kernel.NewSimplex(radius)), onSimplex(radius)
	case "l1":
		return plain.Must(kernel.NewL1Ball(radius)), inL1Ball(radius)
	case "ball":
		return plain.Must(kernel.NewBall(radius)), inBall(radius)
	case "cone":
		mu := rapid.SampledFrom([]float64{0, 0.3, 1, 20}).Draw(t, "mu")
		return plain.Must(kernel.NewCone(mu)), inCone(mu)
	case "half", "plane":
		normal := looptest.Normal(rng, n)
		if kind == "half" {
			return plain.Must(kernel.NewHalfSpace(normal, radius)), onPlane(normal, radius, false)
		}
		return plain.Must(kernel.NewHyperplane(normal, radius)), onPlane(normal, radius, true)
	case "box":
		radius = min(radius, 1e19) // larger bounds are infinite
		lower, upper := make([]float64, n), make([]float64, n)
		for i := range n {
			lower[i], upper[i] = []float64{-inf, -radius, 0}[rng.IntN(3)], []float64{inf, radius, 0}[rng.IntN(3)]
		}
		return plain.Must(kernel.NewBox(lower, upper)), inBox(lower, upper)
	}
	radius = min(radius, 1e19)
	return plain.Must(kernel.NewInterval(-radius, inf)), inBox(slices.Repeat([]float64{-radius}, n), slices.Repeat([]float64{inf}, n))
}

func drawPoint(t *rapid.T, rng *rand.Rand, n int, scale float64) []float64 {
	x := looptest.Normal(rng, n)
	style := rapid.SampledFrom([]string{"normal", "ties", "negative", "small sum", "offset", "mixed", "geometric"}).Draw(t, "style")
	for i, v := range x {
		x[i] = map[string]float64{
			"normal": v * scale, "ties": math.Round(v) * scale, "negative": -math.Abs(v) * scale,
			"small sum": math.Abs(v) * scale / float64(10*n), "offset": (1e3 + v*1e-6) * scale,
			"mixed": v * magnitudes[rng.IntN(len(magnitudes))], "geometric": -scale * math.Pow(1.5, -float64(i%40)),
		}[style]
	}
	return x
}

// checkProjections projects directly, in place, and twice on a pool, which then starts warm.
func checkProjections(t *rapid.T, pool *kernel.Pool, set kernel.Set, isOptimal optimal, points ...[]float64) {
	projector := plain.Must(pool.Projector(set, len(points[0])))
	for _, x := range points {
		for name, projection := range map[string]kernel.Set{"direct": set, "pool": projector} {
			p, inPlace := slices.Repeat([]float64{math.NaN()}, len(x)), slices.Clone(x)
			projection.Project(p, x)
			projection.Project(inPlace, inPlace)
			if !isOptimal(p, x) || !isOptimal(inPlace, x) {
				t.Fatalf("%s: the projection of %.17g is not %.17g", name, x[:min(len(x), 12)], p[:min(len(x), 12)])
			}
		}
	}
}

// checkOnEachLevel checks a property on each instruction set, with a drawn seed.
func checkOnEachLevel(t *testing.T, property func(t *rapid.T, rng *rand.Rand, pool *kernel.Pool)) {
	pool := kernel.NewPool(2)
	defer pool.Close()
	looptest.EachLevel(t, func(t *testing.T) {
		looptest.Property(t, func(t *rapid.T) {
			property(t, rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), pool)
		})
	})
}

func TestProjectionsAreOptimal(t *testing.T) {
	checkOnEachLevel(t, func(t *rapid.T, rng *rand.Rand, pool *kernel.Pool) {
		for range 4 {
			n, scale := rapid.SampledFrom([]int{1, 2, 3, 7, 50, 129, 700, 5000, 40_000}).Draw(t, "n"), rapid.SampledFrom(magnitudes).Draw(t, "scale")
			set, isOptimal := drawSet(t, rng, n, scale)
			checkProjections(t, pool, set, isOptimal, drawPoint(t, rng, n, scale), drawPoint(t, rng, n, scale), drawPoint(t, rng, n, 1))
		}
	})
}

func TestProductsAreOptimalInEveryBlock(t *testing.T) {
	checkOnEachLevel(t, func(t *rapid.T, rng *rand.Rand, pool *kernel.Pool) {
		scale := rapid.SampledFrom(magnitudes).Draw(t, "scale")
		var (
			sets         []kernel.Set
			sizes, parts []int
			conditions   []optimal
			n            int
		)
		for range rapid.IntRange(1, 5).Draw(t, "runs") {
			size, count := rapid.SampledFrom([]int{1, 2, 3, 3, 5, 24, 200}).Draw(t, "size"), rapid.SampledFrom([]int{1, 9, 50, 700}).Draw(t, "count")
			count = min(count, 3000/size)
			set, isOptimal := drawSet(t, rng, size, scale)
			if rapid.Bool().Draw(t, "blocks") {
				sets, sizes = append(sets, plain.Must(kernel.NewBlocks(set, size))), append(sizes, size*count)
			} else {
				sets, sizes = append(sets, slices.Repeat([]kernel.Set{set}, count)...), append(sizes, slices.Repeat([]int{size}, count)...)
			}
			parts, conditions = append(parts, slices.Repeat([]int{size}, count)...), append(conditions, slices.Repeat([]optimal{isOptimal}, count)...)
			n += size * count
		}
		checkProjections(t, pool, plain.Must(kernel.NewProduct(sets, sizes)), func(p, x []float64) bool {
			for k, size := range parts {
				if !conditions[k](p[:size], x[:size]) {
					t.Logf("block %d: %.17g gives %.17g", k, x[:size], p[:size])
					return false
				}
				p, x = p[size:], x[size:]
			}
			return true
		}, drawPoint(t, rng, n, scale))
	})
}

func TestConesHaveTheirOwnFriction(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{1, 3, 200} {
		mu, sets := make([]float64, 900), make([]kernel.Set, 900)
		for i := range mu {
			mu[i] = float64(i%7) / 4
			sets[i] = plain.Must(kernel.NewCone(mu[i]))
		}
		x, got := looptest.Normal(rng, size*len(mu)), make([]float64, size*len(mu))
		want := plain.Blocks(size, func(i int) plain.Map { return plain.Cone(mu[i]) })(x)
		for _, set := range []kernel.Set{plain.Must(kernel.NewCones(mu, size)), plain.Must(kernel.NewProduct(sets, slices.Repeat([]int{size}, len(mu))))} {
			if set.Project(got, x); !looptest.Close(got, want) {
				t.Errorf("cones of size %d are projected wrongly", size)
			}
		}
	}
}

func everySet(n int) map[string]kernel.Set {
	ones := slices.Repeat([]float64{1}, n)
	simplex := plain.Must(kernel.NewSimplex(1))
	return map[string]kernel.Set{
		"orthant": kernel.Orthant(), "free": kernel.Free(), "box": plain.Must(kernel.NewBox(nil, ones)),
		"simplex": simplex, "ball": plain.Must(kernel.NewBall(1)), "l1 ball": plain.Must(kernel.NewL1Ball(1)), "cone": plain.Must(kernel.NewCone(1)),
		"half-space": plain.Must(kernel.NewHalfSpace(ones, 1)), "cones": plain.Must(kernel.NewCones(ones[:n/3], 3)),
		"simplices": plain.Must(kernel.NewBlocks(simplex, 4)), "balls": plain.Must(kernel.NewBlocks(plain.Must(kernel.NewBall(1)), 2)),
		"product": plain.Must(kernel.NewProduct([]kernel.Set{simplex, kernel.Orthant()}, []int{n / 2, n / 2})),
	}
}

func TestProjectionsAllocateNothingAndKeepNaN(t *testing.T) {
	const n = 60_000
	x, dst, alone := looptest.Normal(rand.New(rand.NewPCG(1, 2)), n), make([]float64, n), make([]float64, n)
	poisoned := slices.Clone(x)
	poisoned[n/3+1] = math.NaN()
	pool, single := kernel.NewPool(3), kernel.NewPool(1)
	defer pool.Close()
	defer single.Close()
	for name, set := range everySet(n) {
		projector := plain.Must(pool.Projector(set, n))
		projector.Project(dst, x)
		if plain.Must(single.Projector(set, n)).Project(alone, x); !slices.Equal(dst, alone) {
			t.Errorf("%s: the bits depend on the workers", name)
		}
		for _, projection := range []kernel.Set{set, projector} {
			if allocs := testing.AllocsPerRun(3, func() { projection.Project(dst, x) }); allocs != 0 {
				t.Errorf("%s allocates %v times", name, allocs)
			}
			if projection.Project(dst, poisoned); !floats.HasNaN(dst) {
				t.Errorf("%s loses a NaN", name)
			}
			if projection.Project(dst, x); !looptest.Close(dst, alone) {
				t.Errorf("%s does not recover from a NaN", name)
			}
		}
	}
}

func TestBadSetsAreNamed(t *testing.T) {
	pool := kernel.NewPool(1)
	defer pool.Close()
	nan, inf, two := math.NaN(), math.Inf(1), []float64{1, 2}
	for want, err := range map[string]error{
		"empty: no number lies":      errOf(kernel.NewInterval(2, 1)),
		"between the bounds +Inf":    errOf(kernel.NewInterval(inf, inf)),
		"entry 1 of the box: a boun": errOf(kernel.NewBox([]float64{0, nan}, two)),
		"1 lower bounds but 2":       errOf(kernel.NewBox(two[:1], two)),
		"empty: its radius is -1":    errOf(kernel.NewSimplex(-1)),
		"radius is NaN":              errOf(kernel.NewBall(nan)),
		"normal is zero":             errOf(kernel.NewHyperplane([]float64{0}, 1)),
		"cone 1: mu is -2":           errOf(kernel.NewCones([]float64{1, -2}, 3)),
		"block 0: the set is nil":    errOf(kernel.NewProduct([]kernel.Set{nil}, []int{1})),
		"has 2 dimensions but x has": errOf(kernel.NewBlocks(plain.Must(kernel.NewBox(nil, two)), 3)),
		"into blocks of 3":           errOf(pool.Projector(plain.Must(kernel.NewBlocks(kernel.Free(), 3)), 7)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// BenchmarkProject compares one big set with many tiny blocks, on all cores.
func BenchmarkProject(b *testing.B) {
	const n = 3_000_000
	x, dst := looptest.Normal(rand.New(rand.NewPCG(1, 2)), n), make([]float64, n)
	pool := kernel.NewPool(0)
	defer pool.Close()
	sets := everySet(n)
	for _, name := range slices.Sorted(maps.Keys(sets)) {
		b.Run(name, func(b *testing.B) {
			projector := plain.Must(pool.Projector(sets[name], n))
			for b.Loop() {
				projector.Project(dst, x)
			}
		})
	}
}
