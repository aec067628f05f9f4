package bench

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"time"

	"github.com/klauspost/cpuid/v2"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/timing"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/simd"
	"github.com/varineq/varineq/solvers"
)

// samples is how many times a measurement is repeated for its median. The
// drivers of the peers do the same.
const samples = 9

// timeOf returns the median seconds of one call, in samples of at least 20 ms.
func timeOf(call func()) float64 {
	var seconds []float64
	for calls := 1; len(seconds) < samples; {
		began := time.Now()
		for range calls {
			call()
		}
		if spent := time.Since(began).Seconds(); spent < 0.02 && seconds == nil {
			calls *= 2
		} else {
			seconds = append(seconds, spent/float64(calls))
		}
	}
	return timing.Median(seconds)
}

// iterationTime returns the median seconds of an iteration, with its share of the
// driver's checks.
func iterationTime(f *kernel.Affine, set kernel.Set, settings solvers.Settings, iterations int) (float64, error) {
	settings.Tol, settings.MaxIter = solvers.NoTol, iterations
	s, err := solvers.New(f, set, f.Dim(), settings)
	if err != nil {
		return 0, err
	}
	defer s.Close()
	x, seconds := huge.Floats(f.Dim()), make([]float64, samples/2+1)
	for i := range seconds {
		clear(x)
		result, err := s.Solve(context.Background(), x)
		if err != nil {
			return 0, err
		}
		seconds[i] = result.SolveTime.Seconds() / float64(result.Iterations)
	}
	return timing.Median(seconds), nil
}

func solveOnce(f *kernel.Affine, set kernel.Set, settings solvers.Settings) (solvers.Result, error) {
	return solvers.Solve(context.Background(), f, set, huge.Floats(f.Dim()), settings)
}

// showTime formats seconds with three digits.
func showTime(seconds float64) string {
	units := []string{"s", "ms", "µs", "ns"}
	for seconds < 0.9995 && len(units) > 1 {
		seconds, units = seconds*1000, units[1:]
	}
	return fmt.Sprintf("%.3g %s", seconds, units[0])
}

func hardware() string {
	return fmt.Sprintf("%s (family %d, model %d), %d cores, %s, %s", cpuid.CPU.BrandName, cpuid.CPU.Family, cpuid.CPU.Model, runtime.NumCPU(), simd.Active(), runtime.Version())
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 2015)) }

func normal(rng *rand.Rand, n int, deviation float64) []float64 {
	v := huge.Floats(n)
	for i := range v {
		v[i] = deviation * rng.NormFloat64()
	}
	return v
}
