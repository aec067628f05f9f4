package interior

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers/internal/run"
)

var trials = flag.Int("trials", 12, "how many problems are planted for each set and kind of matrix")

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 15)) }

// A testSet has a projection that shares no code with it.
type testSet struct {
	kernel.Set
	project plain.Map
}

func ball(radius float64) plain.Map {
	return func(x []float64) []float64 {
		return floats.ScaleTo(make([]float64, len(x)), min(1, radius/floats.Norm(x, 2)), x)
	}
}

func l1Ball(radius float64) plain.Map {
	return func(x []float64) []float64 {
		y := slices.Clone(x)
		if floats.Norm(x, 1) <= radius {
			return y
		}
		for i, v := range x {
			y[i] = math.Abs(v)
		}
		for i, v := range plain.Simplex(radius)(y) {
			y[i] = math.Copysign(v, x[i])
		}
		return y
	}
}

func plane(normal []float64, offset, leastMove float64) plain.Map {
	return func(x []float64) []float64 {
		move := max((floats.Dot(normal, x)-offset)/floats.Dot(normal, normal), leastMove)
		return floats.AddScaledTo(make([]float64, len(x)), x, -move, normal)
	}
}

func box(rng *rand.Rand, n int) testSet {
	lower, upper := make([]float64, n), make([]float64, n)
	for i := range lower {
		lower[i] = []float64{-inf, 0, -rng.Float64(), -1e12}[rng.IntN(4)]
		upper[i] = []float64{inf, 0, rng.Float64(), 1e9}[rng.IntN(4)]
	}
	return testSet{plain.Must(kernel.NewBox(lower, upper)), plain.Blocks(1, func(i int) plain.Map { return plain.Interval(lower[i], upper[i]) })}
}

func cones(rng *rand.Rand, n int) testSet {
	size := 2 + rng.IntN(2)
	mu := make([]float64, n/size)
	for i := range mu {
		mu[i] = []float64{0, 0.05, 0.3, 0.3, 1, 4}[rng.IntN(6)]
	}
	return testSet{plain.Must(kernel.NewCones(mu, size)), plain.Blocks(size, func(i int) plain.Map { return plain.Cone(mu[i]) })}
}

// sets make one of each kind, in a multiple of six dimensions.
var sets = map[string]func(rng *rand.Rand, n int) testSet{
	"free":    func(*rand.Rand, int) testSet { return testSet{kernel.Free(), plain.Free} },
	"orthant": func(*rand.Rand, int) testSet { return testSet{kernel.Orthant(), plain.Orthant} },
	"box":     box,
	"cones":   cones,
	"cone":    func(*rand.Rand, int) testSet { return testSet{plain.Must(kernel.NewCone(2)), plain.Cone(2)} },
	"simplex": func(*rand.Rand, int) testSet { return testSet{plain.Must(kernel.NewSimplex(3)), plain.Simplex(3)} },
	"ball":    func(*rand.Rand, int) testSet { return testSet{plain.Must(kernel.NewBall(3)), ball(3)} },
	"l1 ball": func(*rand.Rand, int) testSet { return testSet{plain.Must(kernel.NewL1Ball(3)), l1Ball(3)} },
	"half-space": func(rng *rand.Rand, n int) testSet {
		normal := looptest.Normal(rng, n)
		return testSet{plain.Must(kernel.NewHalfSpace(normal, -1)), plane(normal, -1, 0)}
	},
	"product": func(rng *rand.Rand, n int) testSet {
		normal, parts := looptest.Normal(rng, 6), []testSet{}
		for range n / 6 {
			parts = append(parts, []testSet{
				box(rng, 6), cones(rng, 6),
				{plain.Must(kernel.NewBlocks(plain.Must(kernel.NewBall(1)), 3)), plain.Blocks(3, func(int) plain.Map { return ball(1) })},
				{plain.Must(kernel.NewSimplex(2)), plain.Simplex(2)},
				{plain.Must(kernel.NewL1Ball(2)), l1Ball(2)},
				{plain.Must(kernel.NewHyperplane(normal, 1)), plane(normal, 1, -inf)},
			}[rng.IntN(6)])
		}
		var factors []kernel.Set
		for _, part := range parts {
			factors = append(factors, part.Set)
		}
		return testSet{plain.Must(kernel.NewProduct(factors, slices.Repeat([]int{6}, n/6))), plain.Blocks(6, func(i int) plain.Map { return parts[i].project })}
	},
}

// monotone returns a semidefinite matrix of some rank, whose eigenvalues span so many
// decades, plus a skew one of the given size.
func monotone(rng *rand.Rand, n, rank int, decades, skew float64) *mat.Dense {
	m, k := mat.NewDense(n, n, nil), mat.NewDense(n, n, looptest.Normal(rng, n*n))
	for i := range rank {
		v := mat.NewVecDense(n, looptest.Normal(rng, n))
		v.ScaleVec(math.Pow(10, -decades/2*float64(i)/float64(rank)), v)
		m.RankOne(m, 1, v, v)
	}
	m.Apply(func(i, j int, v float64) float64 { return v + skew*(k.At(i, j)-k.At(j, i)) }, m)
	return m
}

var matrices = map[string]func(rng *rand.Rand, n int) *mat.Dense{
	"definite":   func(rng *rand.Rand, n int) *mat.Dense { return monotone(rng, n, 2*n, 12, 0) },
	"singular":   func(rng *rand.Rand, n int) *mat.Dense { return monotone(rng, n, n/3, 2, 0) },
	"asymmetric": func(rng *rand.Rand, n int) *mat.Dense { return monotone(rng, n, n/2, 4, 0.01) },
	"skew":       func(rng *rand.Rand, n int) *mat.Dense { return monotone(rng, n, 0, 0, 1) },
}

// planted is a problem with the known solution x.
type planted struct {
	m    *mat.Dense
	q, x []float64
	testSet
}

func plant(rng *rand.Rand, m *mat.Dense, set testSet) planted {
	n, _ := m.Dims()
	outside, unit := looptest.Normal(rng, n), math.Pow(10, 12*rng.Float64()-6)
	p := planted{m: m, x: set.project(outside), testSet: set}
	m.Scale(unit, m)
	product, _ := plain.Affine(m, make([]float64, n))
	p.q = product(p.x)
	for i, v := range p.x {
		p.q[i] = unit*(v-outside[i]) - p.q[i]
	}
	return p
}

// bench is the engines without a driver.
type bench struct {
	*run.Run
	path, shortcut run.Engine
	x, spare       *engine.Vec
}

func (p planted) bench() *bench {
	workers, f := pool.New(1), plain.Must(linear.NewAffine(plain.Must(linear.Adopt(p.m)), p.q))
	e := engine.New(engine.Config{F: f, Pieces: plain.Must(convex.Split(p.Set, len(p.q))), Pool: workers})
	b := &bench{Run: &run.Run{E: e, Pool: workers, MustStop: func() bool { return false }}, x: e.NewVec(), spare: e.NewVec()}
	b.Tol, b.Memory = 1e-12, func() int64 { return 1 << 30 }
	b.path, b.shortcut = New(b.Run)
	b.Best.Bind(p.project(make([]float64, len(p.q))))
	return b
}

// run advances an engine from the best point until it has something to show.
func (b *bench) run(t *testing.T, e run.Engine) (x []float64, steps int, last run.Outcome) {
	t.Helper()
	if work, refusal := e.Cost(1e15); work == inf {
		t.Fatalf("the engine declines: %q", refusal)
	}
	b.E.Copy(b.x, &b.Best)
	for e.Begin(b.x); last == (run.Outcome{}); steps++ {
		last = e.Advance(b.x, b.spare)
	}
	return b.E.Data(b.x), steps, last
}

func eachPlanted(t *testing.T, test func(t *testing.T, p planted, rng *rand.Rand, seed int, unique bool)) {
	for setName, set := range sets {
		for matrixName, matrix := range matrices {
			t.Run(setName+"/"+matrixName, func(t *testing.T) {
				for seed := range *trials {
					rng := seeded(seed)
					n := 6 * (1 + rng.IntN(8))
					test(t, plant(rng, matrix(rng, n), set(rng, n)), rng, seed, matrixName == "definite")
				}
			})
		}
	}
}

func TestPathReachesFullAccuracyOnEverySet(t *testing.T) {
	eachPlanted(t, func(t *testing.T, p planted, _ *rand.Rand, seed int, unique bool) {
		b := p.bench()
		x, steps, _ := b.run(t, b.path)
		if r := plain.RelativeResidual(p.m, p.q, p.project, x); !(r <= 1e-11) || steps > 40 {
			t.Errorf("seed %d: a residual of %.1e after %d steps", seed, r, steps)
		}
		if distance := floats.Distance(x, p.x, inf); unique && distance > 1e-4 {
			t.Errorf("seed %d: %.1e from the solution", seed, distance)
		}
	})
}

func TestShortcutFinishesFromNearASolution(t *testing.T) {
	tried, finished := 0, 0
	eachPlanted(t, func(t *testing.T, p planted, rng *rand.Rand, seed int, _ bool) {
		b := p.bench()
		start := p.project(floats.AddScaledTo(make([]float64, len(p.x)), p.x, 1e-7, looptest.Normal(rng, len(p.x))))
		b.Best.Bind(start)
		x, _, outcome := b.run(t, b.shortcut)
		if tried++; outcome.Unmoved {
			t.Logf("seed %d: no luck", seed)
			if !slices.Equal(x, start) {
				t.Errorf("seed %d: it has moved the point, and denies that", seed)
			}
		} else if finished++; !(plain.RelativeResidual(p.m, p.q, p.project, x) <= 1e-11) {
			t.Errorf("seed %d: a residual of %.1e", seed, plain.RelativeResidual(p.m, p.q, p.project, x))
		}
	})
	if finished < tried*9/10 {
		t.Errorf("it has finished %d of %d problems", finished, tried)
	}
}
