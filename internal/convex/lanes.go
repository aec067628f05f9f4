package convex

import (
	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/simd"
)

const (
	// laneBuffer is the length of the buffer that blocks are transposed into.
	laneBuffer = 2048
	spareRows  = 4
	// Fewer or longer blocks than these are faster one at a time.
	minLanes    = 24
	maxLaneSize = 24
)

// lanes holds small blocks transposed: row j has entry j of every block. So one
// vector loop takes one step of many projections.
type lanes struct {
	source      []float64 // the blocks, one after another
	buffer      []float64
	size, count int
}

// laneCount returns how many blocks of a size fit the buffer.
func laneCount(size int) int { return laneBuffer / (size + spareRows) &^ 7 }

func (l lanes) row(j int) []float64   { return l.buffer[j*l.count:][:l.count] }
func (l lanes) entries() []float64    { return l.buffer[:l.size*l.count] }
func (l lanes) spare(k int) []float64 { return l.row(l.size + k) }

// filled returns spare row k, set to value.
func (l lanes) filled(k int, value float64) []float64 {
	row := l.spare(k)
	clear(row)
	if value != 0 {
		simd.Clamp(row, row, value, value)
	}
	return row
}

// gather stores entry j of every source block in row.
func (l lanes) gather(row []float64, j int) { fused.Gather(row, l.source[j:], l.size) }

// load transposes the source into the rows, and store the rows into dst.
func (l lanes) load() {
	for j := range l.size {
		l.gather(l.row(j), j)
	}
}

func (l lanes) store(dst []float64) {
	for j := range l.size {
		fused.Scatter(dst[j:], l.size, l.row(j))
	}
}

// squaredNorms returns, in spare row 0, the squared norms of the entries from first on.
func (l lanes) squaredNorms(first int) []float64 {
	sum := l.filled(0, 0)
	for j := first; j < l.size; j++ {
		fused.AddSquares(sum, l.row(j))
	}
	return sum
}

// scale multiplies each block's entries from first on by its factor.
func (l lanes) scale(first int, factor []float64) {
	for j := first; j < l.size; j++ {
		simd.Mul(l.row(j), l.row(j), factor)
	}
}
