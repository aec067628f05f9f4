package fused

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/varineq/varineq/internal/testkit/looptest"
)

// offsets returns where columns start that lie stride apart, the last one first.
func offsets(columns, stride int) []int32 {
	offset := make([]int32, columns)
	for j := range offset {
		offset[j] = int32((columns - 1 - j) * stride)
	}
	return offset
}

func TestPanelLoopsMatchPortableOnes(t *testing.T) {
	looptest.EachLevel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(7, 8))
		for rows := 1; rows <= TileRows; rows++ {
			for columns := 1; columns < 20; columns++ {
				depth, stride := 1+rng.IntN(20), TileRows+rng.IntN(5)
				a, b := looptest.Normal(rng, 20*stride), looptest.Normal(rng, 20*stride)
				offset, row := offsets(columns, stride), make([]int32, rows)
				for i, place := range rng.Perm(stride)[:rows] {
					row[i] = int32(place)
				}
				for name, loop := range map[string]func(c []float64){
					"ScaleColumns":    func(c []float64) { ScaleColumns(c, stride, a, b, TileRows, rows, columns) },
					"SubtractProduct": func(c []float64) { SubtractProduct(c, offset, a, TileRows, b, stride, rows, depth) },
					"ScatterTile":     func(c []float64) { ScatterTile(c, offset, row, a) },
				} {
					want := looptest.Normal(rng, columns*stride)
					got, intact := looptest.Guarded(want, rng.IntN(8))
					looptest.Under(t, "generic", func() { loop(want) })
					loop(got)
					// The rows up to the next step may hold anything.
					for i := range got {
						if r := i % stride; name != "ScatterTile" && r >= rows && r/TileStep == (rows-1)/TileStep {
							got[i] = want[i]
						}
					}
					if !intact() || !looptest.Close(got, want) {
						t.Fatalf("%s on %d×%d: got %v, want %v", name, rows, columns, got, want)
					}
				}
			}
		}
	})
}

func TestPrefetchChangesNothing(t *testing.T) {
	looptest.EachLevel(t, func(t *testing.T) {
		want := looptest.Normal(rand.New(rand.NewPCG(9, 10)), 50)
		got, intact := looptest.Guarded(want, 3)
		Prefetch(nil)
		if Prefetch(got); !intact() || !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

func BenchmarkSubtractProduct(b *testing.B) {
	const side, stride = 128, 136
	rng := rand.New(rand.NewPCG(1, 2))
	c, left, right := make([]float64, side*TileRows), looptest.Normal(rng, side*TileRows), looptest.Normal(rng, side*stride)
	offset := offsets(side, TileRows)
	for b.Loop() {
		SubtractProduct(c, offset, left, TileRows, right, stride, TileRows, side)
	}
	b.ReportMetric(2*TileRows*side*side*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "Gflop/s")
}
