package engine

import (
	"math"
	"slices"
	"testing"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/sparse"
)

var orthant = convex.Interval{Lower: 0, Upper: math.Inf(1)}

// chain returns a tridiagonal matrix that is not symmetric.
func chain(n int) linear.Matrix {
	return linear.Sparse(plain.Must(sparse.PackRows(n, n, func(i int) ([]int32, []float64) {
		col, val := []int32{int32(i - 1), int32(i), int32(i + 1)}, []float64{-1.5, 2, -0.5}
		lo, hi := max(1-i, 0), min(n-i+1, 3)
		return col[lo:hi], val[lo:hi]
	})))
}

func newEngine(t *testing.T, f *linear.Affine, set convex.Set, workers int, c Config) *Engine {
	c.F, c.Pieces, c.Pool = f, plain.Must(convex.Split(set, f.Dim())), pool.New(workers)
	t.Cleanup(c.Pool.Close)
	return New(c)
}

func TestLargePassesAreDealtEvenly(t *testing.T) {
	const n, workers = 100_000, 3
	e := newEngine(t, plain.Must(linear.NewAffine(chain(n), nil)), orthant, workers, Config{})
	for name, shares := range map[string][]int{"heavy": e.heavyShares, "light": e.lightShares} {
		if len(shares) != workers+1 || shares[0] != 0 || shares[workers] != len(e.tiles) {
			t.Fatalf("the %s shares of %d tiles are %v", name, len(e.tiles), shares)
		}
		for w := range workers {
			if rows := e.tiles[shares[w+1]-1].hi - e.tiles[shares[w]].lo; math.Abs(float64(rows*workers)/n-1) > 0.1 {
				t.Errorf("worker %d gets %d rows of a %s pass", w, rows, name)
			}
		}
	}
	if small := newEngine(t, plain.Must(linear.NewAffine(chain(3000), nil)), orthant, workers, Config{}); small.heavyShares != nil {
		t.Error("a small pass is shared")
	}
}

func TestTimeBlockingInterleavesPassesAndChangesNoBit(t *testing.T) {
	f := plain.Must(linear.NewAffine(chain(minBlockedRows), nil))
	// iterate reports whether the second iteration began before the first had ended.
	iterate := func(c Config) (x []float64, interleaved bool) {
		e := newEngine(t, f, orthant, 1, c)
		u, v := e.NewVec(), e.NewVec()
		e.Noise(u)
		e.Flush()
		var visits []float64
		for k := range 3 {
			e.Eval(v, u)
			e.Step(v, u, 0.2, v)
			e.push(&op{a: float64(k), run: func(o *op, _ *tile) { visits = append(visits, o.a) }})
			u, v = v, u
		}
		x = e.Data(u)
		return x, !slices.IsSorted(visits)
	}
	want, plainInterleaved := iterate(Config{NoTimeBlocking: true})
	if got, interleaved := iterate(Config{}); !interleaved || plainInterleaved || !slices.Equal(got, want) {
		t.Errorf("passes interleave: %v with time blocking and %v without; equal bits: %v", interleaved, plainInterleaved, slices.Equal(got, want))
	}
}

func TestTilesFollowEditedBounds(t *testing.T) {
	const n = 3 * tileRows
	e := newEngine(t, plain.Must(linear.NewAffine(chain(n), nil)), orthant, 1, Config{})
	lower := slices.Repeat([]float64{2}, n)
	lower[n-1] = 3
	convex.NewBoundsEditor(e.Pieces()).Set(lower, nil)
	e.RefreshBounds()
	x := e.NewVec()
	if e.Step(x, x, 1, x); !slices.Equal(e.Data(x), lower) {
		t.Error("a step does not end on the new bounds")
	}
	if !e.tiles[0].isInterval || e.tiles[len(e.tiles)-1].isInterval {
		t.Error("the fused clamp does not serve just the tiles with equal bounds")
	}
}
