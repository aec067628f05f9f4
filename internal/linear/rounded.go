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
	high []uint32 // as for fused.RoundedMatVec
}

// NewRoundedCopy returns an empty copy of m, or nil unless that is dense, large, and
// would fit into the bytes that memory returns.
func NewRoundedCopy(m Matrix, memory func() int64) *RoundedCopy {
	rows, cols := m.Dims()
	entries := int64(rows) * int64(cols)
	if _, isDense := m.(full); !isDense || entries < leastRounded || 4*entries > memory() {
		return nil
	}
	size := roundUp(rows, 2) * cols
	return &RoundedCopy{cols, huge.Make[uint32](size, size)}
}

// SetRow stores row i, as DoRows gives it.
func (c *RoundedCopy) SetRow(i int, _ []int32, val []float64) {
	pair := c.high[(i&^1)*c.cols+i%2:]
	for j, v := range val {
		pair[2*j] = fused.HighWord(v)
	}
}

// Rounds implements Rounder.
func (*RoundedCopy) Rounds() bool { return true }

// MulRowsRounded implements Rounder.
func (c *RoundedCopy) MulRowsRounded(dst, x, add []float64, first int) {
	for len(dst) > 0 {
		count, skip := len(dst)&^1, first%2
		if skip == 0 && count > 0 {
			fused.RoundedMatVec(dst[:count], c.high[first*c.cols:], x, add)
		} else {
			pair := [2]float64{add[0], add[0]}
			fused.RoundedMatVec(pair[:], c.high[(first-skip)*c.cols:], x, pair[:])
			dst[0], count = pair[skip], 1
		}
		dst, add, first = dst[count:], add[count:], first+count
	}
}
