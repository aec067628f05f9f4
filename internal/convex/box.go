package convex

import (
	"fmt"
	"math"
	"slices"

	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/simd"
)

// Interval is the box with the same bounds on every coordinate, in any dimension.
type Interval struct{ Lower, Upper float64 }

// infinite is the magnitude from which a bound is taken to be absent, as in MPS files.
const infinite = 1e20

// NewInterval checks the bounds, and makes huge ones infinite. An interval that
// lies wholly beyond that magnitude can only be meant as it stands.
func NewInterval(lower, upper float64) (Interval, error) {
	switch {
	case math.IsNaN(lower) || math.IsNaN(upper):
		return Interval{}, fmt.Errorf("a bound is NaN: they are %v and %v", lower, upper)
	case lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1):
		return Interval{}, fmt.Errorf("the set is empty: no number lies between the bounds %v and %v", lower, upper)
	}
	if lower <= -infinite && upper > -infinite {
		lower = math.Inf(-1)
	}
	if upper >= infinite && lower < infinite {
		upper = math.Inf(1)
	}
	return Interval{lower, upper}, nil
}

// Project implements Set.
func (b Interval) Project(dst, x []float64) {
	checkLengths(dst, x, anyDim)
	applyWhole(dst, x, b.ProjectPart)
}

// NextBound implements Local.
func (Interval) NextBound(i int) int { return i }

// ProjectPart implements Local.
func (b Interval) ProjectPart(dst, x []float64, _ int) { simd.Clamp(dst, x, b.Lower, b.Upper) }

// BoundsAt implements Clamper.
func (b Interval) BoundsAt(int) Interval { return b }

// ResidualPart implements Clamper.
func (b Interval) ResidualPart(dst, x, g []float64, step float64, _ int) {
	fused.ClampResidual(dst, x, step, g, b.Lower, b.Upper)
}

// Recede implements Geometry.
func (b Interval) Recede(v []float64, _ int) {
	for i := range v {
		if !math.IsInf(b.toward(v[i]), 0) {
			v[i] = 0
		}
	}
}

// Support implements Geometry.
func (b Interval) Support(w []float64, _ int) (sum float64) {
	for _, v := range w {
		if bound := b.toward(v); !math.IsInf(bound, 0) {
			sum += v * bound
		}
	}
	return sum
}

// toward returns the bound that lies in the direction of v.
func (b Interval) toward(v float64) float64 {
	if v > 0 {
		return b.Upper
	}
	return b.Lower
}

// Box has bounds for each coordinate.
type Box struct{ lower, upper []float64 }

// NewBox checks and copies the bounds. A nil slice means no bound on that side.
func NewBox(lower, upper []float64) (*Box, error) {
	n := max(len(lower), len(upper))
	own := func(bounds []float64, sign int) []float64 {
		if bounds == nil {
			return slices.Repeat([]float64{math.Inf(sign)}, n)
		}
		return slices.Clone(bounds)
	}
	b := &Box{own(lower, -1), own(upper, 1)}
	if len(b.lower) != len(b.upper) {
		return nil, fmt.Errorf("there are %d lower bounds but %d upper bounds", len(lower), len(upper))
	}
	for i := range n {
		bounds, err := NewInterval(b.lower[i], b.upper[i])
		if err != nil {
			return nil, fmt.Errorf("entry %d of the box: %w", i, err)
		}
		b.lower[i], b.upper[i] = bounds.Lower, bounds.Upper
	}
	return b, nil
}

func (b *Box) dim() int { return len(b.lower) }

// Project implements Set.
func (b *Box) Project(dst, x []float64) {
	checkLengths(dst, x, b.dim())
	applyWhole(dst, x, b.ProjectPart)
}

// NextBound implements Local.
func (*Box) NextBound(i int) int { return i }

// ProjectPart implements Local.
func (b *Box) ProjectPart(dst, x []float64, at int) {
	simd.ClampEach(dst, x, b.lower[at:][:len(x)], b.upper[at:][:len(x)])
}

// BoundsAt implements Clamper.
func (b *Box) BoundsAt(at int) Interval { return Interval{b.lower[at], b.upper[at]} }

// Common returns the bounds of count coordinates from at on, if all have the same.
func (b *Box) Common(at, count int) (_ Interval, same bool) {
	for i := at + 1; i < at+count; i++ {
		if b.BoundsAt(i) != b.BoundsAt(at) {
			return Interval{}, false
		}
	}
	return b.BoundsAt(at), true
}

// ResidualPart implements Clamper.
func (b *Box) ResidualPart(dst, x, g []float64, step float64, at int) {
	fused.ClampResidualEach(dst, x, step, g, b.lower[at:][:len(x)], b.upper[at:][:len(x)])
}

// Recede implements Geometry.
func (b *Box) Recede(v []float64, at int) {
	for i := range v {
		b.BoundsAt(at+i).Recede(v[i:i+1], 0)
	}
}

// Support implements Geometry.
func (b *Box) Support(w []float64, at int) (sum float64) {
	for i := range w {
		sum += b.BoundsAt(at+i).Support(w[i:i+1], 0)
	}
	return sum
}

// repeat returns the product of count copies of b.
func (b *Box) repeat(count int) *Box {
	if count == 1 {
		return b
	}
	return &Box{slices.Repeat(b.lower, count), slices.Repeat(b.upper, count)}
}
