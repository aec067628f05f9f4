package problems

import (
	"math/rand/v2"
	"runtime"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/simd"
)

// hphard is Problem 2, after Harker and Pang: M = AAᵀ + B + D over the simplex of
// radius m. The entries of A and of the skew B are uniform in (−5, 5), those of
// the diagonal D in (0, 0.3), and those of q in (−500, 0).
func hphard(m int, rng *rand.Rand) (*Problem, error) {
	a := huge.Floats(m * m)
	for i := range a {
		a[i] = uniform(rng, -5, 5)
	}
	data, q := lowerGram(a, m), make([]float64, m)
	for i := range m {
		for j := range i {
			gram, skew := data[i*m+j], uniform(rng, -5, 5)
			data[i*m+j], data[j*m+i] = gram+skew, gram-skew
		}
		data[i*m+i] += uniform(rng, 0, 0.3)
		q[i] = uniform(rng, -500, 0)
	}
	f, err := kernel.NewAffine(mat.NewDense(m, m, data), q)
	if err != nil {
		return nil, err
	}
	set, err := kernel.NewSimplex(float64(m))
	return &Problem{F: f, Set: set, Start: filled(m, 1)}, err
}

// lowerGram returns a matrix whose lower triangle is that of AAᵀ. It is several
// times faster than gonum's Dsyrk, which uses one core and no wide vectors.
func lowerGram(a []float64, m int) []float64 {
	// A panel of A stays in the first cache while the rows pass by it.
	const band, panelRows, panelCols = 128, 8, 384
	gram := huge.Floats(m * m)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for lo := 0; lo < m; lo += band {
		group.Go(func() error {
			hi := min(lo+band, m)
			for k := 0; k < m; k += panelCols {
				for j := 0; j < hi; j += panelRows {
					for i := max(lo, j); i < hi; i++ {
						out := gram[i*m+j:][:min(panelRows, m-j)]
						simd.MatVec(out, a[j*m+k:], m, a[i*m+k:][:min(panelCols, m-k)], out)
					}
				}
			}
			return nil
		})
	}
	_ = group.Wait() // no task fails
	return gram
}
