package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/internal/testkit/looptest"
)

func packAs(a *CSR, rest storage) *Packed {
	p := &Packed{shape: a.shape, rest: rest}
	p.fill(a.row, nil, nil)
	return p
}

func TestRegularMatricesEqualCSRInEveryFormat(t *testing.T) {
	looptest.EachLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(5, 5))
		for _, a := range []*CSR{lattice(16), margins(36, 24), margins(36, 24).Transpose(), grid(48, 6, one, nil)} {
			for _, p := range everyFormat(a) {
				lo := rng.IntN(a.rows / 2)
				checkAgainst(t, rng, p, a, lo, a.rows-rng.IntN(a.rows/2))
			}
		}
	})
}

func TestRepeatsAreStoredOnce(t *testing.T) {
	if s := Pack(lattice(40)).rest.(*squares); len(s.Val) > 1000 {
		t.Errorf("the lattice takes %d values", len(s.Val))
	}
	if r := Pack(margins(70, 90)).rest.(*tailed).choosy.(*runs); len(r.terms) != 2 {
		t.Errorf("the margins take %d runs", len(r.terms))
	}
}

func TestPaddedFormatsKeepStoredZeros(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	a := lattice(10)
	a = withValues(a, slices.Repeat([]float64{0, math.Copysign(0, -1), 1}, a.NNZ())[:a.NNZ()])
	for _, rest := range []storage{newSquares(a.rows, 3, 0, false), newSquares(a.rows, 3, 0, true), withTail(newSliced[uint16](a.rows, 99, 0), a.rows)} {
		checkAgainst(t, rng, packAs(a, rest), a, 0, a.rows)
	}
}

func TestFarColumnsLeaveNarrowSlices(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	a := build(300, 1<<17, func(i int, put func(int, float64)) {
		put(i, 1)
		put(i+math.MaxUint16-10+rng.IntN(14), rng.NormFloat64())
	})
	rest := withTail(newSliced[uint16](a.rows, 9, 0), a.rows)
	checkAgainst(t, rng, packAs(a, rest), a, 0, a.rows)
	if rest.tail.work(a.rows) == 0 || rest.choosy.work(a.rows) == 0 {
		t.Error("the rows should be in both formats")
	}
}

func TestRoundedProductCutsTheValues(t *testing.T) {
	looptest.EachLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(8, 8))
		a := elements(rng, 200, 5)
		cut, x := slices.Clone(a.val), looptest.Normal(rng, a.cols)
		for k, v := range cut {
			cut[k] = math.Float64frombits(math.Float64bits(v) &^ math.MaxUint32)
		}
		got, want := make([]float64, a.rows-2), make([]float64, a.rows-2)
		withValues(a, cut).MulRows(want, x, nil, 1)
		for size := 2; size <= fused.MaxSquare; size++ {
			p := packAs(a, newSquares(a.rows, size, 0, true))
			if p.mulRowsRounded(got, x, nil, 1); !p.rounds() || !looptest.Close(got, want) {
				t.Errorf("the rounded product with blocks of %d is wrong", size)
			}
		}
	})
}

func TestConsumePacksAsPackDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	a := random(rng, 50_000, 25)
	checkAgainst(t, rng, consume(&CSR{a.shape, a.start, slices.Clone(a.col), slices.Clone(a.val)}), a, 0, a.rows)
}
