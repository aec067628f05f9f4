// Package plant makes small, well-conditioned problems around known solutions,
// and restates them in ways that must not matter to a solver.
package plant

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
)

// Family is a kind of problem.
type Family string

// The families. Mixed is the optimality system of a QP, as one problem over a box
// with its unknowns in any order.
const (
	LCP   Family = "lcp"
	LP    Family = "lp"
	QP    Family = "qp"
	Mixed Family = "mixed"
	Game  Family = "game"
	Cones Family = "cones"
)

// Families lists them all.
var Families = []Family{LCP, LP, QP, Mixed, Game, Cones}

// Problem is F(x) = Mx + q over a product of blocks, with RowLower ≤ Ax ≤ RowUpper.
type Problem struct {
	Family Family
	M      *mat.Dense
	Q      []float64
	// Blocks is empty for the box of Lower and Upper.
	Blocks       []Block
	Lower, Upper []float64
	// A is nil if there are no constraints.
	A                  *mat.Dense
	RowLower, RowUpper []float64

	// X is the only solution, and Y holds multipliers for it.
	X, Y []float64
	// Unit holds what each unknown stands for in the original units.
	Unit []float64
}

// Block is a simplex, or a cone if its Radius is zero.
type Block struct {
	Lo, Hi     int
	Radius, Mu float64
}

// New returns a problem with a strictly complementary solution.
func New(rng *rand.Rand, family Family) *Problem {
	p := map[Family]func(*rand.Rand) *Problem{LCP: lcp, LP: lp, QP: qp, Mixed: mixed, Game: game, Cones: cones}[family](rng)
	p.Family, p.Unit = family, slices.Repeat([]float64{1}, len(p.X))
	return p
}

// Operator returns F.
func (p *Problem) Operator() *kernel.Affine { return plain.Must(kernel.NewAffine(p.M, p.Q)) }

// Set returns the set.
func (p *Problem) Set() kernel.Set {
	if len(p.Blocks) == 0 {
		return plain.Must(kernel.NewBox(p.Lower, p.Upper))
	}
	var (
		sets  []kernel.Set
		sizes []int
	)
	for _, b := range p.Blocks {
		set := plain.Must(kernel.NewCone(b.Mu))
		if b.Radius > 0 {
			set = plain.Must(kernel.NewSimplex(b.Radius))
		}
		sets, sizes = append(sets, set), append(sizes, b.Hi-b.Lo)
	}
	return plain.Must(kernel.NewProduct(sets, sizes))
}

// Constraints returns the constraints, or nil.
func (p *Problem) Constraints() *kernel.Constraints {
	if p.A == nil {
		return nil
	}
	return &kernel.Constraints{A: p.A, Lower: p.RowLower, Upper: p.RowUpper}
}

// Error returns the largest distance of an unknown from the solution, in the
// original units.
func (p *Problem) Error(x []float64) (largest float64) {
	for i, v := range x {
		largest = max(largest, math.Abs(v-p.X[i])*p.Unit[i])
	}
	return largest
}

// Force returns MX + q + AᵀY, which is what the set holds back at the solution.
func (p *Problem) Force() []float64 {
	force := times(p.M, p.X)
	if floats.Add(force, p.Q); p.A != nil {
		floats.Add(force, times(p.A.T(), p.Y))
	}
	return force
}

// setForce chooses q so that Force returns force.
func (p *Problem) setForce(force []float64) {
	p.Q = make([]float64, len(force))
	floats.SubTo(p.Q, force, p.Force())
}

func between(rng *rand.Rand, lo, hi float64) float64 { return lo + (hi-lo)*rng.Float64() }

// moderate returns a positive number of the order of 1.
func moderate(rng *rand.Rand) float64 { return between(rng, 0.3, 1.5) }

func times(a mat.Matrix, x []float64) []float64 {
	var product mat.VecDense
	product.MulVec(a, mat.NewVecDense(len(x), x))
	return product.RawVector().Data
}

// gaussian returns a matrix whose rows have a length near 1.
func gaussian(rng *rand.Rand, rows, cols int) *mat.Dense {
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(int, int, float64) float64 { return rng.NormFloat64() / math.Sqrt(float64(cols)) }, a)
	return a
}

// orthogonal returns a random orthogonal matrix. Its first column lies along
// first, if that is not nil.
func orthogonal(rng *rand.Rand, n int, first []float64) *mat.Dense {
	var (
		qr mat.QR
		q  mat.Dense
	)
	a := gaussian(rng, n, n)
	if first != nil {
		a.SetCol(0, first)
	}
	qr.Factorize(a)
	qr.QTo(&q)
	return &q
}

// definite returns a matrix whose symmetric part has eigenvalues of the order of
// 1. It is dense, or has a few entries in each row.
func definite(rng *rand.Rand, n int, skew float64) *mat.Dense {
	var m, k mat.Dense
	b, c := gaussian(rng, n, n), gaussian(rng, n, n)
	if rng.IntN(2) == 0 {
		thin := func(_, _ int, v float64) float64 {
			if rng.IntN(n) >= 2 {
				return 0
			}
			return v * math.Sqrt(float64(n)/2)
		}
		b.Apply(thin, b)
		c.Apply(thin, c)
	}
	m.Mul(b, b.T())
	k.Sub(c, c.T())
	m.Apply(func(i, j int, v float64) float64 {
		if i == j {
			return v + 0.3
		}
		return v + skew*k.At(i, j)
	}, &m)
	return &m
}

func anySkew(rng *rand.Rand) float64 { return []float64{0, 0, 0.1, 1, 3}[rng.IntN(5)] }
