package problems

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/kernel"
)

// kojimaShindo is Problem 3, over the simplex of radius 4. It is not monotone
// and has several solutions.
func kojimaShindo(int, *rand.Rand) (*Problem, error) {
	f := kernel.Func(func(dst, x []float64) {
		a, b, c, d := x[0], x[1], x[2], x[3]
		dst[0] = 3*a*a + 2*a*b + 2*b*b + c + 3*d - 6
		dst[1] = 2*a*a + a + b*b + 10*c + 2*d - 2
		dst[2] = 3*a*a + a*b + 2*b*b + 2*c + 9*d - 9
		dst[3] = a*a + 3*b*b + 2*c + 3*d - 3
	})
	set, err := kernel.NewSimplex(4)
	return &Problem{F: f, Set: set, Start: filled(4, 1)}, err
}

// sun is Problem 4, over the orthant. With zeros beyond both ends of x,
//
//	Fᵢ = xᵢ₋₁² + xᵢ² + xᵢ₋₁xᵢ + xᵢxᵢ₊₁ + xᵢ₋₁ + 4xᵢ − 2xᵢ₊₁ − 1.
func sun(n int, _ *rand.Rand) (*Problem, error) {
	f := kernel.RowFunc(func(dst, x []float64, first int) {
		entry := func(i int) float64 {
			if uint(i) < uint(len(x)) {
				return x[i]
			}
			return 0
		}
		left, mid := entry(first-1), entry(first)
		for k := range dst {
			right := entry(first + k + 1)
			dst[k] = left*(left+1) + mid*(left+mid+right+4) - 2*right - 1
			left, mid = mid, right
		}
	})
	return &Problem{F: f, Set: kernel.Orthant(), Start: huge.Floats(n)}, nil
}

// kanzow is Problem 5 as printed: Fᵢ = 2dᵢ·exp(Σ dⱼ²) with dᵢ = xᵢ − i + 2.
func kanzow(int, *rand.Rand) (*Problem, error) {
	return kanzowWith(func(d float64) float64 { return d * d }), nil
}

// kanzowTable5 is the function behind the paper's Table 5, which lacks the square.
func kanzowTable5(int, *rand.Rand) (*Problem, error) {
	return kanzowWith(func(d float64) float64 { return d }), nil
}

func kanzowWith(term func(d float64) float64) *Problem {
	f := kernel.Func(func(dst, x []float64) {
		exponent := 0.0
		for i, v := range x {
			dst[i] = v - float64(i-1)
			exponent += term(dst[i])
		}
		factor := 2 * math.Exp(exponent)
		for i := range dst {
			dst[i] *= factor
		}
	})
	return &Problem{F: f, Set: kernel.Free(), Start: filled(5, 1)}
}

// cournot is the Nash equilibrium of n firms that choose their outputs xᵢ ≥ 0.
// At a total output Q the price is p = (1000n/Q)^(1/γ), and
//
//	Fᵢ = cᵢ + (xᵢ/Lᵢ)^(1/βᵢ) − p + xᵢp/(γQ)
//
// is a firm's marginal cost less its marginal revenue. F is NaN where an output
// is negative.
func cournot(n int, rng *rand.Rand) (*Problem, error) {
	const gamma = 1.1
	type firm struct{ cost, capacity, power float64 }
	firms := make([]firm, n)
	for i := range firms {
		firms[i] = firm{uniform(rng, 1, 50), uniform(rng, 2, 5), 1 / uniform(rng, 0.8, 1.2)}
	}
	f := kernel.Func(func(dst, x []float64) {
		total := floats.SumCompensated(x)
		price := math.Pow(1000*float64(n)/total, 1/gamma)
		for i, f := range firms {
			dst[i] = f.cost + math.Pow(x[i]/f.capacity, f.power) - price + x[i]*price/(gamma*total)
		}
	})
	return &Problem{F: f, Set: kernel.Orthant(), Start: filled(n, 10)}, nil
}
