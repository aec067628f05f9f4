package problems_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/problems"
)

// parts returns M and q of an affine problem, from its values alone.
func parts(p *problems.Problem) (*mat.Dense, []float64) {
	n := len(p.Start)
	m, q, unit, value := mat.NewDense(n, n, nil), make([]float64, n), make([]float64, n), make([]float64, n)
	p.F.Eval(q, unit)
	for j := range n {
		unit[j] = 1
		p.F.Eval(value, unit)
		m.SetCol(j, floats.SubTo(value, value, q))
		unit[j] = 0
	}
	return m, q
}

func TestObstacleIsItsFormula(t *testing.T) {
	const k = 20
	c := 6.4 / k
	m, q := parts(plain.Must(problems.New("obstacle", k*k+7, 0)))
	line, identity := mat.NewDense(k, k, nil), mat.NewDiagDense(k, slices.Repeat([]float64{1}, k))
	line.Apply(func(i, j int, _ float64) float64 { return map[int]float64{-1: -1 - c, 0: 2, 1: -1 + c}[j-i] }, line)
	var want, other mat.Dense
	want.Kronecker(identity, line)
	other.Kronecker(line, identity)
	if want.Add(&want, &other); !mat.EqualApprox(m, &want, 1e-14) {
		t.Error("M is not I⊗T + T⊗I")
	}
	if want := (math.Sin(3*math.Pi*3/(k+1))*math.Sin(2*math.Pi*5/(k+1)) - 0.1) / k; math.Abs(q[2*k+4]-want) > 1e-15 {
		t.Errorf("q at node (3, 5) is %v, want %v", q[2*k+4], want)
	}
}

func TestAffineProblemsAreMonotoneAndSeeded(t *testing.T) {
	for name, random := range map[string]bool{"obstacle": false, "antidiagonal": false, "hphard": true, "game": true, "lp": true} {
		build := func(seed uint64) *mat.Dense { m, _ := parts(plain.Must(problems.New(name, 401, seed))); return m }
		m := build(1)
		if !mat.Equal(m, build(1)) || mat.Equal(m, build(2)) == random {
			t.Errorf("%s does not follow its seed", name)
		}
		n, _ := m.Dims()
		symmetric := mat.NewSymDense(n, nil)
		for i := range n {
			for j := range i + 1 {
				symmetric.SetSym(i, j, m.At(i, j)+m.At(j, i))
			}
			symmetric.SetSym(i, i, 2*m.At(i, i)+1e-9)
		}
		if !new(mat.Cholesky).Factorize(symmetric) {
			t.Errorf("%s is not monotone", name)
		}
	}
}

func TestSunIsTheSameInShards(t *testing.T) {
	f := plain.Must(problems.New("sun", 3, 0)).F.(kernel.RowOperator)
	x, whole, shards := []float64{1, 2, 3}, make([]float64, 3), make([]float64, 3)
	f.Eval(whole, x)
	f.EvalRows(shards[:1], x, 0)
	f.EvalRows(shards[1:], x, 1)
	if want := []float64{2, 15, 32}; !slices.Equal(whole, want) || !slices.Equal(shards, want) {
		t.Errorf("got %v and %v, want %v", whole, shards, want)
	}
}
