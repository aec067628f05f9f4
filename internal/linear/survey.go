package linear

import (
	"fmt"
	"math"

	"github.com/varineq/varineq/internal/host/comm"
)

// Survey is what one look at every entry of a matrix tells.
type Survey struct {
	// Peaks is the range of the rows' largest |Mᵢⱼ|, and Sums that of their sums.
	Peaks, Sums Range
	// LowestDiagonal is the lowest diagonal entry, or 0 if none is negative.
	LowestDiagonal float64
	// Bandwidth is the largest |i − j| among the stored entries.
	Bandwidth int
	// Split is the least p such that M is zero from row and column p on.
	Split int
}

// Range holds the least and the greatest of some values, leaving out zeros.
type Range struct{ Least, Greatest float64 }

// NewRange returns the range of no values.
func NewRange() Range { return Range{Least: math.Inf(1)} }

// Include widens r to v.
func (r *Range) Include(v float64) {
	if v > r.Greatest {
		r.Greatest = v
	}
	if v > 0 && v < r.Least {
		r.Least = v
	}
}

// Across returns the range in all processes of a world, which may be nil.
func (r Range) Across(world comm.World) Range {
	if world == nil {
		return r
	}
	return Range{-world.MaxOf(-r.Least), world.MaxOf(r.Greatest)}
}

// Spread returns the ratio of the ends, or 0 if there are no values.
func (r Range) Spread() float64 { return r.Greatest / r.Least }

// surveyOf surveys m, and refuses an entry that is not finite.
func surveyOf(name string, m Matrix) (s Survey, err error) {
	rows, _ := m.Dims()
	s.Peaks, s.Sums = NewRange(), NewRange()
	m.DoRows(0, rows, func(i int, col []int32, val []float64) {
		if len(val) == 0 || err != nil {
			return
		}
		var peak, sum float64
		last := -1 // the last column that is not zero
		for k, v := range val {
			size := math.Abs(v)
			if sum += size; size > peak {
				peak = size
			}
			if v != 0 {
				last = int(col[k])
			}
			if v < s.LowestDiagonal && last == i {
				s.LowestDiagonal = v
			}
		}
		s.Peaks.Include(peak)
		s.Sums.Include(sum)
		s.Bandwidth, s.Split = max(s.Bandwidth, i-int(col[0]), last-i), max(s.Split, min(i, last)+1)
		if !(sum <= largestRowSum) {
			err = rowError(name, i, col, val)
		}
	})
	return s, err
}

// largestRowSum leaves room for a bound on the norm.
const largestRowSum = 1e300

func rowError(name string, i int, col []int32, val []float64) error {
	for k, v := range val {
		if !IsFinite(v) {
			return fmt.Errorf("%s[%d, %d] is %v", name, i, col[k], v)
		}
	}
	return fmt.Errorf("the entries in row %d of %s add up to more than %g; scale the problem down", i, name, largestRowSum)
}

// CheckEntries returns an error that names the first entry of m that is not finite.
func CheckEntries(name string, m Matrix) error {
	_, err := surveyOf(name, m)
	return err
}
