package simd_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/simd"
)

type vectors = [][]float64

func sum(f func(v vectors) float64) func(vectors) []float64 {
	return func(v vectors) []float64 { return []float64{f(v)} }
}

func store(f func(v vectors)) func(vectors) []float64 {
	return func(v vectors) []float64 { f(v); return nil }
}

func TestLoopsAgreeWithPortable(t *testing.T) {
	inf := math.Inf(1)
	looptest.Check(t, []looptest.Loop{
		{Name: "Dot", Vectors: "xx", Run: sum(func(v vectors) float64 { return simd.Dot(v[0], v[1]) })},
		{Name: "SquaredDistance", Vectors: "xx", Run: sum(func(v vectors) float64 { return simd.SquaredDistance(v[0], v[1]) })},
		{Name: "MaxAbs", Vectors: "x", Run: sum(func(v vectors) float64 { return simd.MaxAbs(v[0]) })},
		{Name: "Scale", Vectors: "ox", Run: store(func(v vectors) { simd.Scale(v[0], 1.5, v[1]) })},
		{Name: "Mul", Vectors: "oxx", Run: store(func(v vectors) { simd.Mul(v[0], v[1], v[2]) })},
		{Name: "Combine", Vectors: "oxx", Run: store(func(v vectors) { simd.Combine(v[0], 2, v[1], -0.3, v[2]) })},
		{Name: "CombineInPlace", Vectors: "xx", Run: store(func(v vectors) { simd.Combine(v[0], 2, v[1], -0.3, v[0]) })},
		{Name: "AddScaledDiff", Vectors: "oxxx", Run: store(func(v vectors) { simd.AddScaledDiff(v[0], v[1], 0.7, v[2], v[3]) })},
		{Name: "Clamp", Vectors: "ox", Run: store(func(v vectors) { simd.Clamp(v[0], v[1], -0.5, 1) })},
		{Name: "ClampEach", Vectors: "oxnp", Run: store(func(v vectors) { simd.ClampEach(v[0], v[1], v[2], v[3]) })},
		{Name: "ClampStep", Vectors: "oxx", Run: store(func(v vectors) { simd.ClampStep(v[0], v[1], 0.4, v[2], 0, inf) })},
		{Name: "Reflect", Vectors: "xx", Run: sum(func(v vectors) float64 { return simd.Reflect(v[0], v[1]) })},
		{Name: "ReflectedStep", Vectors: "xx", Run: sum(func(v vectors) float64 { return simd.ReflectedStep(v[0], v[1], 0.4, -1, 0.5) })},
	})
}

func TestKnownValues(t *testing.T) {
	looptest.EachLevel(t, func(t *testing.T) {
		x, y := []float64{1, -2, 3}, []float64{4, 2, -8}
		got := []float64{simd.Dot(x, y), simd.SquaredDistance(x, y), simd.MaxAbs(y), simd.MaxAbs(nil)}
		got = append(got, simd.ReflectedStep(x, y, 0.5, 0, 5))
		if want := []float64{-24, 146, 8, 0, 9, 0, 0, 5, -1, 2, 7}; !slices.Equal(slices.Concat(got, x, y), want) {
			t.Errorf("got %v, x = %v, y = %v; want %v", got, x, y, want)
		}
	})
}

func TestStepsFlushTinyValues(t *testing.T) {
	looptest.EachLevel(t, func(t *testing.T) {
		x := slices.Repeat([]float64{simd.Tiny / 2, -simd.Tiny / 2, simd.Tiny}, 15)
		want := slices.Repeat([]float64{0, 0, simd.Tiny}, 15)
		got, zeros := make([]float64, len(x)), make([]float64, len(x))
		simd.ClampStep(got, x, 1, zeros, -1, 1)
		simd.ReflectedStep(x, zeros, 1, -1, 1)
		if !slices.Equal(got, want) || !slices.Equal(x, want) {
			t.Errorf("got %v and %v, want %v", got, x, want)
		}
	})
}

func TestDenseProductsMatchGonum(t *testing.T) {
	looptest.EachLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for cols := 1; cols <= 170; cols++ {
			for _, rows := range []int{1, 7, 8, 19} {
				stride := cols + rng.IntN(3)
				data, _ := looptest.Guarded(looptest.Normal(rng, rows*stride), rng.IntN(8))
				a := mat.NewDense(rows, stride, data).Slice(0, rows, 0, cols)
				x, _ := looptest.Guarded(looptest.Normal(rng, cols), rng.IntN(8))
				y, intact := looptest.Guarded(looptest.Normal(rng, rows), rng.IntN(8))

				var want, wantTrans mat.VecDense
				want.MulVec(a, mat.NewVecDense(cols, x))
				want.AddVec(&want, mat.NewVecDense(rows, y))
				simd.MatVec(y, data, stride, x, y)
				wantTrans.MulVec(a.T(), &want)
				wantTrans.AddVec(&wantTrans, mat.NewVecDense(cols, x))
				z, intactTrans := looptest.Guarded(x, rng.IntN(8))
				simd.AddMatTransVec(z, data, stride, y)
				if !intact() || !looptest.Close(y, want.RawVector().Data) {
					t.Fatalf("MatVec is wrong for %d×%d", rows, cols)
				}
				if !intactTrans() || !looptest.Close(z, wantTrans.RawVector().Data) {
					t.Fatalf("AddMatTransVec is wrong for %d×%d", rows, cols)
				}
			}
		}
	})
}

func TestMismatchedLengthsPanic(t *testing.T) {
	two, three := make([]float64, 2), make([]float64, 3)
	for name, call := range map[string]func(){
		"Dot":            func() { simd.Dot(two, three) },
		"ClampEach":      func() { simd.ClampEach(three, three, three, two) },
		"MatVec":         func() { simd.MatVec(two, three, 2, two, nil) },
		"MatVec, stride": func() { simd.MatVec(three, three, math.MaxInt, two, nil) },
		"AddMatTransVec": func() { simd.AddMatTransVec(two, three, 2, two) },
	} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%s did not panic", name)
				}
			}()
			call()
		}()
	}
}

func TestUseNamesTheChoices(t *testing.T) {
	before := simd.Active()
	if err := simd.Use("mmx"); err == nil || !strings.Contains(err.Error(), "avx2") || simd.Active() != before {
		t.Errorf("Use(mmx) = %v, and %s is active", err, simd.Active())
	}
	for _, name := range []string{"avx512", "avx2", "neon"} {
		if !slices.Contains(simd.Supported(), name) && simd.Use(name) == nil {
			t.Errorf("Use accepted %s, which cannot run here", name)
		}
	}
}
