// Package plain recomputes projections and residuals for tests, in the most
// obvious way and with none of the code that they test.
package plain

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Map is a projection or an operator.
type Map func(x []float64) []float64

// Free is the identity.
func Free(x []float64) []float64 { return slices.Clone(x) }

// Orthant projects onto {x ≥ 0}.
var Orthant = Interval(0, math.Inf(1))

// Interval projects onto [lo, hi]ⁿ.
func Interval(lo, hi float64) Map {
	return func(x []float64) []float64 {
		p := make([]float64, len(x))
		for i, v := range x {
			p[i] = math.Min(math.Max(v, lo), hi)
		}
		return p
	}
}

// Simplex projects onto {x ≥ 0, Σx = radius} by sorting.
func Simplex(radius float64) Map {
	return func(x []float64) []float64 {
		p := slices.Clone(x)
		floats.AddConst(-slices.Max(x), p)
		sum, threshold := 0.0, 0.0
		for k, v := range slices.Backward(slices.Sorted(slices.Values(p))) {
			count := float64(len(p) - k)
			if sum += v; v > (sum-radius)/count {
				threshold = (sum - radius) / count
			}
		}
		floats.AddConst(-threshold, p)
		return Orthant(p)
	}
}

// Cone projects onto {‖x[1:]‖ ≤ μ·x[0]}.
func Cone(mu float64) Map {
	return func(x []float64) []float64 {
		p, norm := make([]float64, len(x)), floats.Norm(x[1:], 2)
		switch {
		case mu*norm <= -x[0]:
		case norm <= mu*x[0]:
			copy(p, x)
		default:
			p[0] = (x[0] + mu*norm) / (1 + mu*mu)
			for i := 1; i < len(x); i++ {
				p[i] = mu * p[0] * (x[i] / norm)
			}
		}
		return p
	}
}

// Blocks projects each run of size entries by the map that block returns for it.
func Blocks(size int, block func(i int) Map) Map {
	return func(x []float64) (p []float64) {
		for part := range slices.Chunk(x, size) {
			p = append(p, block(len(p)/size)(part)...)
		}
		return p
	}
}

// Affine returns x ↦ Mx + q and the largest |Mᵢⱼ|, or 1 if that is zero.
func Affine(m mat.Matrix, q []float64) (f Map, unit float64) {
	if rows, ok := m.(rowLister); ok {
		return sparseAffine(rows, q)
	}
	dense := mat.DenseCopyOf(m)
	if unit = math.Max(mat.Max(dense), -mat.Min(dense)); unit == 0 {
		unit = 1
	}
	return func(x []float64) []float64 {
		var y mat.VecDense
		y.MulVec(dense, mat.NewVecDense(len(x), x))
		return floats.AddTo(make([]float64, len(x)), y.RawVector().Data, q)
	}, unit
}

// rowLister is a sparse matrix, which may be too large to copy into a dense one.
type rowLister interface {
	mat.Matrix
	DoRows(lo, hi int, fn func(i int, col []int32, val []float64))
}

func sparseAffine(m rowLister, q []float64) (f Map, unit float64) {
	rows, _ := m.Dims()
	m.DoRows(0, rows, func(_ int, _ []int32, val []float64) { unit = math.Max(unit, floats.Norm(val, math.Inf(1))) })
	if unit == 0 {
		unit = 1
	}
	return func(x []float64) []float64 {
		y := make([]float64, rows)
		m.DoRows(0, rows, func(i int, col []int32, val []float64) {
			for k, j := range col {
				y[i] += val[k] * x[j]
			}
		})
		return floats.AddTo(y, y, q)
	}, unit
}

// Residual returns s‖x − P(x − F(x)/s)‖.
func Residual(f, project Map, s float64, x []float64) float64 {
	return s * floats.Distance(x, project(floats.AddScaledTo(make([]float64, len(x)), x, -1/s, f(x))), 2)
}

// RelativeResidual returns the residual of an affine problem at x over that at P(0).
func RelativeResidual(m mat.Matrix, q []float64, project Map, x []float64) float64 {
	f, s := Affine(m, q)
	residual := Residual(f, project, s, x)
	if residual == 0 {
		return 0
	}
	return residual / Residual(f, project, s, project(make([]float64, len(x))))
}

// Must returns v, and panics on an error in the set-up of a test.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
