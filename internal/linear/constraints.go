package linear

import (
	"fmt"
	"math"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/simd"
	"github.com/varineq/varineq/sparse"
)

// Constraints are the rows lower ≤ Ax ≤ upper, restated for multipliers y. The
// problem in (x, y) has the operator (F(x) + Aᵀy, b − Ax), and y lies in a box:
// y ≥ 0 at an upper bound b, y ≤ 0 at a lower one, and y is free at an equality.
// A row with two different bounds stands twice: in place for the upper one, and
// after all others for the lower one.
type Constraints struct {
	// A holds the rows, the repeated ones last, and B their bounds.
	A Matrix
	B []float64
	// MinY and MaxY are the box of the multipliers.
	MinY, MaxY []float64

	ranged []int     // the rows that stand twice
	peak   float64   // the largest |Aᵢⱼ|
	values []float64 // room for Ax
}

// NewConstraints checks and restates lower ≤ Ax ≤ upper. A nil bound is infinite.
func NewConstraints(a Matrix, lower, upper []float64) (*Constraints, error) {
	rows, _ := a.Dims()
	if lower != nil && len(lower) != rows {
		return nil, fmt.Errorf("A has %d rows but there are %d lower bounds", rows, len(lower))
	}
	if upper != nil && len(upper) != rows {
		return nil, fmt.Errorf("A has %d rows but there are %d upper bounds", rows, len(upper))
	}
	survey, err := surveyOf("A", a)
	if err != nil {
		return nil, err
	}
	inf := math.Inf(1)
	c := &Constraints{A: a, peak: survey.Peaks.Greatest}
	for i := range rows {
		lo, hi := -inf, inf
		if lower != nil {
			lo = lower[i]
		}
		if upper != nil {
			hi = upper[i]
		}
		bounds, err := rowBounds(i, lo, hi)
		switch lo, hi = bounds.Lower, bounds.Upper; {
		case err != nil:
			return nil, err
		case lo == hi:
			c.add(hi, -inf, inf)
		case lo == -inf && hi == inf:
			c.add(0, 0, 0)
		case hi == inf:
			c.add(lo, -inf, 0)
		default:
			c.add(hi, 0, inf)
			if lo != -inf {
				c.ranged = append(c.ranged, i)
			}
		}
	}
	if c.values = make([]float64, rows+len(c.ranged)); len(c.ranged) == 0 {
		return c, nil
	}
	for _, i := range c.ranged {
		c.add(lower[i], -inf, 0)
	}
	repeated, err := CopyRows(a, 0, rows, c.ranged...)
	if err != nil {
		return nil, err
	}
	c.A = Sparse(sparse.Pack(repeated))
	return c, nil
}

// rowBounds checks the bounds of constraint i, and makes huge ones infinite.
func rowBounds(i int, lower, upper float64) (convex.Interval, error) {
	bounds, err := convex.NewInterval(lower, upper)
	switch {
	case err == nil:
		return bounds, nil
	case math.IsNaN(lower) || math.IsNaN(upper):
		return bounds, fmt.Errorf("a bound of constraint %d is NaN", i)
	}
	return bounds, fmt.Errorf("constraint %d is empty: its bounds are %v and %v", i, lower, upper)
}

func (c *Constraints) add(bound, minY, maxY float64) {
	c.B, c.MinY, c.MaxY = append(c.B, bound), append(c.MinY, minY), append(c.MaxY, maxY)
}

// Rows returns the number of rows as they were given.
func (c *Constraints) Rows() int { return len(c.B) - len(c.ranged) }

// Unfold fills y from one multiplier for each given row.
func (c *Constraints) Unfold(y, multipliers []float64) {
	copy(y, multipliers)
	for k, i := range c.ranged {
		y[i], y[c.Rows()+k] = max(multipliers[i], 0), min(multipliers[i], 0)
	}
}

// Fold is the inverse of Unfold.
func (c *Constraints) Fold(multipliers, y []float64) {
	copy(multipliers, y[:c.Rows()])
	for k, i := range c.ranged {
		multipliers[i] += y[c.Rows()+k]
	}
}

// Violation returns the most by which Ax misses a bound, and the size of the
// terms that it is made of. It is not safe for concurrent use.
func (c *Constraints) Violation(x []float64) (most, size float64) {
	c.A.MulRows(c.values, x, nil, 0)
	for i, v := range c.values {
		if c.MaxY[i] > 0 {
			most = max(most, v-c.B[i])
		}
		if c.MinY[i] < 0 {
			most = max(most, c.B[i]-v)
		}
	}
	return most, max(c.peak*simd.MaxAbs(x), simd.MaxAbs(c.B))
}
