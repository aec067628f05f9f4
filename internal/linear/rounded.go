package linear

import (
	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/internal/host/huge"
)

// Rounder is a matrix that may multiply faster with its entries rounded to 32
// bits: the upper half of a float64, which keeps all of its range.
type Rounder interface {
	// Rounds reports whether it does.
	Rounds() bool
	// MulRowsRounded is MulRows with those entries. add must not be nil.
	MulRowsRounded(dst, x, add []float64, first int)
}

// leastRounded is the count of entries from which a dense matrix outgrows the last cache.
const leastRounded = 1 << 22

// RoundedCopy is the Rounder of a dense matrix.
type RoundedCopy struct {
	cols int
	high []uint32
}

// NewRoundedCopy returns an empty copy of m, or nil unless that is dense, large, and
// would fit into the bytes that memory returns.
func NewRoundedCopy(m Matrix, memory func() int64) *RoundedCopy {
	rows, cols := m.Dims()
	entries := int64(rows) * int64(cols)
	if _, isDense := m.(full); !isDense || entries < leastRounded || 4*entries > memory() {
		return nil
	}
	return &RoundedCopy{cols, huge.Make[uint32](rows*cols, rows*cols)}
}

// SetRow stores row i, as DoRows gives it.
func (c *RoundedCopy) SetRow(i int, _ []int32, val []float64) {
	row := c.high[i*c.cols:][:len(val)]
	for j, v := range val {
		row[j] = fused.HighWord(v)
	}
}

// Rounds implements Rounder.
func (*RoundedCopy) Rounds() bool { return true }

// MulRowsRounded implements Rounder.
func (c *RoundedCopy) MulRowsRounded(dst, x, add []float64, first int) {
	fused.RoundedMatVec(dst, c.high[first*c.cols:], x, add)
}
