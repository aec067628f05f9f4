package linear

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/varineq/varineq/internal/testkit/plain"
)

// probeSizes returns the stand-in for DMD, where M has a diagonal and the given
// coupling to the neighbours at some distances: minus that below the diagonal.
func probeSizes(t *testing.T, d []float64, diagonal, coupling float64, distances ...int) (sizes []float64, products int) {
	product := func(dst, x []float64) {
		for i := range dst {
			sum := diagonal * d[i] * x[i]
			for _, distance := range distances {
				above, below := (i+distance)%len(x), (i+len(x)-distance)%len(x)
				sum += coupling * (d[above]*x[above] - d[below]*x[below])
			}
			dst[i] = d[i] * sum
		}
	}
	a := plain.Must(NewMatrixFree(Products{N: len(d), Product: Function{Whole: product}}))
	e := NewEditor(plain.Must(NewAffine(a, nil)), new(Team))
	mustEdit(t, e, Changes{Product: true})
	return a.sizes, e.TakeProducts()
}

func randomUnits(n int, middle float64) []float64 {
	rng, d := rand.New(rand.NewPCG(5, 5)), make([]float64, n)
	for i := range d {
		d[i] = middle * math.Pow(10, 4*rng.Float64()-2)
	}
	return d
}

func TestProbingFindsTheDiagonalOfEveryGrid(t *testing.T) {
	for k := 4; k <= 45; k++ {
		for _, middle := range []float64{1e-40, 1e40} {
			d := randomUnits(k*k, middle)
			sizes, products := probeSizes(t, d, 4, 1, 1, k)
			for i, size := range sizes {
				if want := 4 * d[i] * d[i]; !(size >= 0.8*want && size <= 2*want) || products > 75 {
					t.Fatalf("lines of %d: %d products give row %d the size %g, want %g", k, products, i, size, want)
				}
			}
		}
	}
}

func TestProbingEvensOutRowsThatTheDiagonalDoesNotTell(t *testing.T) {
	d := randomUnits(500, 1)
	for _, diagonal := range []float64{0, 1e-9} {
		sizes, _ := probeSizes(t, d, diagonal, 1, 1, 22)
		lengths := NewRange()
		for i := range d {
			squares := 0.0
			for _, distance := range []int{1, 22, len(d) - 1, len(d) - 22} {
				j := (i + distance) % len(d)
				squares += d[i] * d[i] / sizes[i] * d[j] * d[j] / sizes[j]
			}
			lengths.Include(math.Sqrt(squares))
		}
		if !(lengths.Greatest <= 2 && lengths.Spread() <= 10) {
			t.Errorf("with %g on the diagonal, the scaled rows have lengths from %g to %g", diagonal, lengths.Least, lengths.Greatest)
		}
	}
}
