package fused

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/varineq/varineq/internal/testkit/looptest"
)

type vectors = [][]float64

func all(results ...float64) []float64 { return results }

func store(f func(v vectors)) func(vectors) []float64 {
	return func(v vectors) []float64 { f(v); return nil }
}

func TestLoopsAgreeWithPortable(t *testing.T) {
	looptest.Check(t, []looptest.Loop{
		{Name: "ClampResidual", Vectors: "opx", Run: store(func(v vectors) { ClampResidual(v[0], v[1], 0.7, v[2], 0, 1) })},
		{Name: "ClampResidualEach", Vectors: "opxnp", Run: store(func(v vectors) { ClampResidualEach(v[0], v[1], 0.7, v[2], v[3], v[4]) })},
		{Name: "ReflectSums", Vectors: "oxxxx", Run: func(v vectors) []float64 { return all(ReflectSums(v[0], v[1], v[2], v[3], v[4])) }},
		{Name: "ClampReflectSums", Vectors: "ooxxx", Run: func(v vectors) []float64 {
			return all(ClampReflectSums(v[0], v[1], v[2], v[3], v[4], 0.4, -1, 0.5))
		}},
		{Name: "Sum", Vectors: "x", Run: func(v vectors) []float64 { return all(Sum(v[0])) }},
		{Name: "AddConstant", Vectors: "ox", Run: store(func(v vectors) { AddConstant(v[0], v[1], 0.3) })},
		{Name: "Extrapolate", Vectors: "xxx", Run: func(v vectors) []float64 { return all(Extrapolate(v[0], v[1], v[2], nil, 0.9)) }},
		{Name: "ExtrapolateWeighted", Vectors: "xxxp", Run: func(v vectors) []float64 { return all(Extrapolate(v[0], v[1], v[2], v[3], 0.9)) }},
		{Name: "ClampExtrapolate", Vectors: "xxx", Run: func(v vectors) []float64 { return all(ClampExtrapolate(v[0], v[1], v[2], 0.4, 0.9, -1, 0.5)) }},
		{Name: "WeightedDot", Vectors: "xxp", Run: func(v vectors) []float64 { return all(WeightedDot(v[0], v[1], v[2])) }},
		{Name: "WeightedSquaredDistance", Vectors: "xxp", Run: func(v vectors) []float64 { return all(WeightedSquaredDistance(v[0], v[1], v[2])) }},
		{Name: "Excess", Vectors: "x", Run: func(v vectors) []float64 { return all(Excess(v[0], 0.5, -0.1)) }},
		{Name: "ExcessOfNegatives", Vectors: "n", Run: func(v vectors) []float64 { return all(Excess(v[0], -1, 0.1)) }},
		{Name: "AbsExcess", Vectors: "x", Run: func(v vectors) []float64 { return all(AbsExcess(v[0], 0.5, -0.1)) }},
		{Name: "Cut", Vectors: "ox", Run: store(func(v vectors) { Cut(v[0], v[1], 0.5, -0.1) })},
		{Name: "Shrink", Vectors: "ox", Run: store(func(v vectors) { Shrink(v[0], v[1], 0.5, -0.1) })},
		{Name: "Abs", Vectors: "ox", Run: store(func(v vectors) { Abs(v[0], v[1]) })},
		{Name: "ClampSize", Vectors: "oxp", Run: store(func(v vectors) { ClampSize(v[0], v[1], v[2]) })},
		{Name: "Raise", Vectors: "ox", Run: store(func(v vectors) { Raise(v[0], v[1]) })},
		{Name: "AddSquares", Vectors: "xx", Run: store(func(v vectors) { AddSquares(v[0], v[1]) })},
		{Name: "AddExcess", Vectors: "ppxpn", Run: store(func(v vectors) { AddExcess(v[0], v[1], v[2], v[3], v[4]) })},
		{Name: "NewtonStep", Vectors: "oxp", Run: func(v vectors) []float64 { return all(NewtonStep(v[0], v[1], v[2], 2)) }},
		{Name: "CutEach", Vectors: "xpn", Run: store(func(v vectors) { CutEach(v[0], v[1], v[2]) })},
		{Name: "BallFactor", Vectors: "p", Run: store(func(v vectors) { BallFactor(v[0], 1) })},
		{Name: "ConeFactor", Vectors: "xpp", Run: store(func(v vectors) { ConeFactor(v[0], v[1], v[2]) })},
	})
}

func TestIsSafeFindsEveryExtreme(t *testing.T) {
	looptest.EachLevel(t, func(t *testing.T) {
		for i := range 47 {
			for v, want := range map[float64]bool{0: true, -1e100: true, 1e-200: false, -1e200: false, math.NaN(): false} {
				x := slices.Repeat([]float64{1}, 47)
				if x[i] = v; IsSafe(x) != want {
					t.Fatalf("IsSafe with %v at %d is %v", v, i, !want)
				}
			}
		}
	})
}

func TestSparseLoopsAgreeWithPortable(t *testing.T) {
	looptest.EachLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(3, 4))
		for terms := 1; terms < 12; terms++ {
			offset := make([]int32, terms)
			for k := range offset {
				offset[k] = int32(3*k - 9)
			}
			for rows := 0; rows <= 9*SliceRows; rows += SliceRows {
				x, _ := looptest.Guarded(looptest.Normal(rng, rows+3*terms+9), rng.IntN(8))
				add, val := looptest.Normal(rng, rows), looptest.Normal(rng, (rows+1)*terms)
				type loop = func(dst, add, x []float64, first int, offset []int32, val []float64)
				for _, pair := range [][2]loop{{Stencil, stencilGo}, {Diagonals, diagonalsGo}} {
					got, intact := looptest.Guarded(add, rng.IntN(8))
					want := make([]float64, rows)
					pair[0](got, got, x, 9, offset, val)
					pair[1](want, add, x, 9, offset, val)
					if !intact() || !looptest.Close(got, want) {
						t.Fatalf("%d rows of %d terms: got %v, want %v", rows, terms, got, want)
					}
				}
			}
			for k := range offset {
				offset[k] += 9
			}
			for height := 1; height <= GroupRows; height++ {
				x, val := looptest.Normal(rng, 3*terms), looptest.Normal(rng, height*terms+GroupRows)
				var got, want [GroupRows]float64
				RowGroup(&got, x, offset, val, height)
				rowGroupGo(want[:], x, offset, val, height)
				if !looptest.Close(got[:height], want[:height]) {
					t.Fatalf("a group of %d×%d: got %v, want %v", height, terms, got, want)
				}
			}
		}
	})
}

func TestDenseLoopsAgreeWithPortable(t *testing.T) {
	looptest.EachLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(7, 8))
		for cols := 1; cols < 50; cols++ {
			const rows = 22
			x, _ := looptest.Guarded(looptest.Normal(rng, cols), rng.IntN(8))
			a, add, high := looptest.Normal(rng, rows*cols), looptest.Normal(rng, rows), make([]uint32, rows*cols)
			for k, v := range a {
				if high[k] = HighWord(v); math.Abs(joinWords(high[k], 0)/v-1) > 0x1p-21 {
					t.Fatalf("%v is rounded to %v", v, joinWords(high[k], 0))
				}
			}
			got, intact := looptest.Guarded(add, rng.IntN(8))
			want := make([]float64, rows)
			RoundedMatVec(got, high, x, got)
			if roundedMatVecGo(want, high, cols, x, add); !intact() || !looptest.Close(got, want) {
				t.Fatalf("the rounded product of %d columns is %v, want %v", cols, got, want)
			}

			var sums, wantSums [TriangleRows]float64
			got, intact = looptest.Guarded(x, rng.IntN(8))
			want = slices.Clone(x)
			MirrorRows(&sums, got, a, cols+1, x, add)
			mirrorRowsGo(wantSums[:], want, a, cols+1, x, add)
			if !intact() || !looptest.Close(got, want) || !looptest.Close(sums[:], wantSums[:]) {
				t.Fatalf("mirrored rows of %d columns give %v and %v, want %v and %v", cols, sums, got, wantSums, want)
			}
		}
	})
}

func TestScatterUndoesGather(t *testing.T) {
	looptest.EachLevel(t, func(t *testing.T) {
		for n := range 40 {
			for stride := 1; stride < 5; stride++ {
				x := looptest.Normal(rand.New(rand.NewPCG(5, 6)), n*stride)
				packed, packedIntact := looptest.Guarded(make([]float64, n), n%8)
				spread, spreadIntact := looptest.Guarded(make([]float64, n*stride), n%8)
				Gather(packed, x, stride)
				Scatter(spread, stride, packed)
				for i, v := range x {
					if i%stride != 0 {
						v = 0
					}
					if spread[i] != v || !packedIntact() || !spreadIntact() {
						t.Fatalf("%d entries with stride %d: got %v from %v", n, stride, spread, x)
					}
				}
			}
		}
	})
}
