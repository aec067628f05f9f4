package linear

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/sparse"
)

// Constraints are the rows lower ≤ Ax ≤ upper, restated for multipliers y. The
// problem in (x, y) has the operator (F(x) + Aᵀy, b − Ax), and y lies in a box:
// y ≥ 0 at an upper bound b, y ≤ 0 at a lower one, and y is free at an equality.
// A row with two different bounds stands twice: in place for the upper one, and
// after all others for the lower one. If it loses a bound, its second y is zero.
type Constraints struct {
	// A holds the rows, the repeated ones last, and B their bounds.
	A Matrix
	B []float64
	// MinY and MaxY are the box of the multipliers.
	MinY, MaxY []float64

	bounds   []convex.Interval // of the rows as they were given
	ranged   []int             // the rows that stand twice, in rising order
	outgrown bool              // more of them should
	values   []float64         // room for Ax
	saddle   *Saddle           // the last that Join has made

	slot     *slot
	repeater *repeater
}

// NewConstraints checks and restates lower ≤ Ax ≤ upper. A nil bound is infinite.
func NewConstraints(a Matrix, lower, upper []float64) (*Constraints, error) {
	rows, _ := a.Dims()
	c := &Constraints{A: a, bounds: slices.Repeat([]convex.Interval{{Lower: math.Inf(-1), Upper: math.Inf(1)}}, rows)}
	if err := c.checkBounds(lower, upper); err != nil {
		return nil, err
	}
	if err := CheckEntries("A", a); err != nil {
		return nil, err
	}
	c.setBounds(lower, upper)
	return c, c.Grow()
}

func (c *Constraints) checkBounds(lower, upper []float64) error {
	switch rows := c.Rows(); {
	case lower != nil && len(lower) != rows:
		return fmt.Errorf("A has %d rows but there are %d lower bounds", rows, len(lower))
	case upper != nil && len(upper) != rows:
		return fmt.Errorf("A has %d rows but there are %d upper bounds", rows, len(upper))
	}
	for i, b := range c.bounds {
		if _, err := b.Replace(lower, upper, i); err == nil {
			continue
		}
		lo, hi := entryOr(lower, i, b.Lower), entryOr(upper, i, b.Upper)
		if math.IsNaN(lo) || math.IsNaN(hi) {
			return fmt.Errorf("a bound of constraint %d is NaN", i)
		}
		return fmt.Errorf("constraint %d is empty: its bounds are %v and %v", i, lo, hi)
	}
	return nil
}

// entryOr returns v[i], or otherwise if v is nil.
func entryOr(v []float64, i int, otherwise float64) float64 {
	if v == nil {
		return otherwise
	}
	return v[i]
}

func (c *Constraints) setBounds(lower, upper []float64) {
	for i, b := range c.bounds {
		c.bounds[i], _ = b.Replace(lower, upper, i)
	}
}

func isRange(b convex.Interval) bool {
	return b.Lower < b.Upper && IsFinite(b.Lower) && IsFinite(b.Upper)
}

// IsOutgrown reports whether a row has two bounds but stands only once. Then Grow
// and Join must be called again.
func (c *Constraints) IsOutgrown() bool { return c.outgrown }

// Grow repeats the rows that have two bounds, and those that ever had.
func (c *Constraints) Grow() error {
	var ranged []int
	for i, b := range c.bounds {
		if _, repeated := slices.BinarySearch(c.ranged, i); repeated || isRange(b) {
			ranged = append(ranged, i)
		}
	}
	if len(ranged) > 0 {
		repeated, err := CopyRows(c.A, 0, c.Rows(), ranged...)
		if err != nil {
			return err
		}
		if c.slot == nil {
			c.slot = newSlot("A", c.A) // the copy does not tell the pattern that was given
		}
		c.A, c.repeater = Sparse(sparse.Pack(repeated)), newRepeater(ranged)
	}
	count := c.Rows() + len(ranged)
	c.B, c.MinY, c.MaxY, c.values = make([]float64, count), make([]float64, count), make([]float64, count), make([]float64, count)
	c.ranged = ranged
	c.restate()
	return nil
}

// restate fills B, MinY and MaxY.
func (c *Constraints) restate() {
	inf, unplaced := math.Inf(1), 0
	for i, b := range c.bounds {
		switch {
		case b.Lower == b.Upper:
			c.set(i, b.Upper, -inf, inf)
		case b.Upper != inf:
			c.set(i, b.Upper, 0, inf)
		case b.Lower != -inf:
			c.set(i, b.Lower, -inf, 0)
		default:
			c.set(i, 0, 0, 0)
		}
		if isRange(b) {
			unplaced++
		}
	}
	for k, i := range c.ranged {
		if c.set(c.Rows()+k, 0, 0, 0); isRange(c.bounds[i]) {
			c.set(c.Rows()+k, c.bounds[i].Lower, -inf, 0)
			unplaced--
		}
	}
	c.outgrown = unplaced > 0
}

func (c *Constraints) set(k int, bound, minY, maxY float64) {
	c.B[k], c.MinY[k], c.MaxY[k] = bound, minY, maxY
}

// Join returns [corner Aᵀ; −A 0], which Commit keeps up to date. corner may be nil.
func (c *Constraints) Join(corner Matrix) (_ *Saddle, err error) {
	c.saddle, err = NewSaddle(corner, c.A)
	return c.saddle, err
}

// Stage checks new values as an Editor does. What is nil stays.
func (c *Constraints) Stage(a mat.Matrix, lower, upper []float64) error {
	if err := c.checkBounds(lower, upper); err != nil {
		return err
	}
	return stageIn(&c.slot, "A", c.A, a)
}

// Commit applies what Stage has accepted, and puts corner in the joined matrix.
func (c *Constraints) Commit(corner Matrix, lower, upper []float64) {
	if lower != nil || upper != nil {
		c.setBounds(lower, upper)
		c.restate()
	}
	s := c.saddle
	switch {
	case !c.slot.isStaged():
	case c.repeater == nil:
		s.a, s.at = c.slot.storeBoth(s.a, s.at)
	default:
		s.a, s.at = c.repeater.storeBoth(c.slot, s.a, s.at)
	}
	s.m, c.A = corner, s.a
}

// Release forgets what was staged.
func (c *Constraints) Release() { c.slot.release() }

// Rows returns the number of rows as they were given.
func (c *Constraints) Rows() int { return len(c.bounds) }

// Unfold fills y from one multiplier for each given row.
func (c *Constraints) Unfold(y, multipliers []float64) {
	copy(y, multipliers)
	for k, i := range c.ranged {
		if y[c.Rows()+k] = 0; isRange(c.bounds[i]) {
			y[i], y[c.Rows()+k] = max(multipliers[i], 0), min(multipliers[i], 0)
		}
	}
}

// Fold is the inverse of Unfold.
func (c *Constraints) Fold(multipliers, y []float64) {
	copy(multipliers, y[:c.Rows()])
	for k, i := range c.ranged {
		multipliers[i] += y[c.Rows()+k]
	}
}

// Violation returns the most by which Ax misses a bound. It is not safe for
// concurrent use.
func (c *Constraints) Violation(x []float64) (most float64) {
	c.A.MulRows(c.values, x, nil, 0)
	for i, b := range c.bounds {
		most = max(most, c.values[i]-b.Upper, b.Lower-c.values[i])
	}
	return most
}
