package workload

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/sparse"
)

// Transport is the linear program of the least ⟨Cost, x⟩ with Ax = Mass and x ≥ 0.
type Transport struct {
	A          *sparse.CSR
	Cost, Mass []float64
}

// NewTransport returns the optimal transport between two clouds of √n points in
// the plane. The rows of A sum what leaves each source, and then what reaches each sink.
func NewTransport(n int, rng *rand.Rand) Transport {
	k := max(int(math.Round(math.Sqrt(float64(n)))), 1)
	t := Transport{Cost: huge.Floats(k * k), Mass: make([]float64, 2*k)}
	sources, sinks := make([]complex128, k), make([]complex128, k)
	for i := range k {
		sources[i] = complex(rng.Float64(), rng.Float64())
		sinks[i] = complex(0.5+0.2*rng.NormFloat64(), 0.5+0.2*rng.NormFloat64())
		t.Mass[i], t.Mass[k+i] = 0.5+rng.Float64(), 0.5+rng.Float64()
	}
	for cloud := range slices.Chunk(t.Mass, k) {
		floats.Scale(1/floats.Sum(cloud), cloud)
	}
	start, col := make([]int64, 2*k+1), make([]int32, 2*k*k)
	for route := range t.Cost {
		from, to := route/k, route%k
		gap := sources[from] - sinks[to]
		t.Cost[route] = real(gap)*real(gap) + imag(gap)*imag(gap)
		col[route], col[(k+to)*k+from] = int32(route), int32(route)
	}
	for i := range start {
		start[i] = int64(i * k)
	}
	t.A = must(sparse.NewCSR(2*k, k*k, start, col, slices.Repeat([]float64{1}, len(col))))
	return t
}
