package linear

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/sparse"
)

// gaussian returns a matrix whose products with normal vectors have entries near 1.
func gaussian(rng *rand.Rand, rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, looptest.Normal(rng, rows*cols))
	m.Scale(1/math.Sqrt(float64(max(rows, cols))), m)
	return m
}

// storages turn a matrix into each form in which it can be stored.
var storages = map[string]func(*mat.Dense) mat.Matrix{
	"dense":        func(m *mat.Dense) mat.Matrix { return m },
	"column-major": func(m *mat.Dense) mat.Matrix { return mat.DenseCopyOf(m.T()).T() },
	"sparse":       func(m *mat.Dense) mat.Matrix { return plain.Must(gather(m)) },
}

// parts are those of the composite matrices. The payoff is also the factor B.
type parts struct {
	m, a *mat.Dense
	w    []float64
}

func randomParts(rng *rand.Rand, rows, n int) parts {
	p := parts{gaussian(rng, n, n), gaussian(rng, rows, n), make([]float64, rows)}
	for i := range p.w {
		p.w[i] = rng.Float64()
	}
	return p
}

func (p parts) saddle() *mat.Dense {
	rows, _ := p.a.Dims()
	var upper, lower, negated, whole mat.Dense
	negated.Scale(-1, p.a)
	upper.Augment(p.m, p.a.T())
	lower.Augment(&negated, mat.NewDense(rows, rows, nil))
	whole.Stack(&upper, &lower)
	return &whole
}

func (p parts) gram() *mat.Dense {
	var weighted, whole mat.Dense
	weighted.Apply(func(i, _ int, v float64) float64 { return p.w[i] * v }, p.a)
	whole.Mul(p.a.T(), &weighted)
	whole.Add(&whole, p.m)
	return &whole
}

// multiply returns Mx and Mᵀx.
func multiply(team *Team, m Matrix, x []float64) (product, transposed []float64) {
	product, transposed = make([]float64, len(x)), make([]float64, len(x))
	if part := ImplicitPart(m); part != nil {
		part.Begin(team, x)
	}
	team.mul(m, product, x, nil, nil)
	m.AddMulTrans(team, transposed, x)
	return product, transposed
}

func wantMatrix(t *testing.T, name string, got Matrix, want mat.Matrix) {
	t.Helper()
	n, _ := want.Dims()
	x := looptest.Normal(rand.New(rand.NewPCG(1, 1)), n)
	f, _ := plain.Affine(want, make([]float64, n))
	ft, _ := plain.Affine(want.T(), make([]float64, n))
	if product, transposed := multiply(new(Team), got, x); !looptest.Close(product, f(x)) || !looptest.Close(transposed, ft(x)) {
		t.Errorf("%s: a product with %s is wrong", name, got.Format())
	}
	diagonal := make([]float64, n)
	got.DoRows(0, n, func(i int, col []int32, val []float64) {
		if k, found := slices.BinarySearch(col, int32(i)); found {
			diagonal[i] = val[k]
		}
	})
	for i, v := range diagonal {
		if !(math.Abs(v-want.At(i, i)) <= 1e-12) {
			t.Fatalf("%s: entry %d of the diagonal of %s is %v, want %v", name, i, got.Format(), v, want.At(i, i))
		}
	}
}

func TestATeamSharesProductsWithoutChangingABit(t *testing.T) {
	rng, workers := rand.New(rand.NewPCG(2, 2)), pool.New(3)
	defer workers.Close()
	p, team := randomParts(rng, 450, 370), NewTeam(workers)
	saddle, gram := p.saddle(), p.gram()
	for name, store := range storages {
		m, a := plain.Must(Adopt(store(p.m))), plain.Must(Adopt(store(p.a)))
		if team.workersFor(m.Work(370)) != 3 {
			t.Fatalf("%s: the product is not shared", name)
		}
		for got, want := range map[Matrix]mat.Matrix{m: p.m, plain.Must(NewSaddle(m, a)): saddle, plain.Must(NewGram(m, a, p.w)): gram} {
			wantMatrix(t, name, got, want)
			n, _ := got.Dims()
			x := looptest.Normal(rng, n)
			product, transposed := multiply(new(Team), got, x)
			if shared, sharedTransposed := multiply(team, got, x); !slices.Equal(shared, product) || !slices.Equal(sharedTransposed, transposed) {
				t.Errorf("%s: the workers change the bits of %s", name, got.Format())
			}
		}
	}
}

// BenchmarkTransposed times Mᵀx for a large sparse M, alone and on two workers.
func BenchmarkTransposed(b *testing.B) {
	const n, perRow = 1 << 19, 8
	rng, x := rand.New(rand.NewPCG(1, 1)), make([]float64, n)
	for name, reach := range map[string]int{"banded": 2000, "random": n} {
		var l triplet.List
		for k := range n * perRow {
			l.Add(k/perRow, (k/perRow+rng.IntN(reach))%n, 1)
		}
		m, dst := plain.Must(Adopt(plain.Must(sparse.FromTriplets(n, n, l.Row, l.Col, l.Val)))), make([]float64, n)
		for _, workers := range []*pool.Pool{pool.New(1), pool.New(2)} {
			b.Run(fmt.Sprint(name, "/", workers.Workers()), func(b *testing.B) {
				for team := NewTeam(workers); b.Loop(); {
					m.AddMulTrans(team, dst, x)
				}
			})
			workers.Close()
		}
	}
}
