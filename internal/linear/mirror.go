package linear

import (
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/simd"
)

const (
	// leastMirrored is the size from which a dense matrix outgrows the second cache.
	leastMirrored = 512
	// A part has about partRows rows, and there are at most mostParts.
	partRows, mostParts = 256, 64
)

// Mirror multiplies by a symmetric dense matrix from its upper triangle, which
// halves what is read. The triangle is cut into parts that depend on its size
// alone. Each has a product of its own, and those are added in order. It is for one
// engine.
type Mirror struct {
	upper    blas64.General
	starts   []int
	products []float64
	x        []float64

	comparison comparison
}

// NewMirror returns a Mirror for m, or nil unless that is large, dense and square.
// It serves only after Aim.
func NewMirror(m Matrix) *Mirror {
	n, _ := m.Dims()
	if _, isDense := m.(full); !isDense || n < leastMirrored {
		return nil
	}
	parts := min(max(n/partRows, 4), mostParts)
	r := &Mirror{products: huge.Floats(parts * n)}
	for part := range parts {
		r.starts = append(r.starts, roundUp(n-int(float64(n)*math.Sqrt(1-float64(part)/float64(parts))), rowGroup))
	}
	r.starts = append(r.starts, n)
	return r
}

// Aim takes the present values of the matrix, and reports whether they are exactly symmetric.
func (r *Mirror) Aim(team *Team, m Matrix) bool {
	switch m := m.(type) {
	case *symmetric:
		r.upper = blas64.General{Rows: m.N, Cols: m.N, Stride: m.Stride, Data: m.Data}
		return true
	case *columnMajor:
		r.upper = m.t.General
	case *dense:
		r.upper = m.General
	}
	r.comparison.Mirror = r
	r.comparison.differs.Store(false)
	r.run(team, &r.comparison)
	return !r.comparison.differs.Load()
}

func (r *Mirror) run(team *Team, task interface{ Run(part int) }) {
	team.run(task, len(r.starts)-1, team.workersFor(int64(r.upper.Rows)*int64(r.upper.Rows)))
}

// comparison is the task that compares the two triangles.
type comparison struct {
	*Mirror
	differs atomic.Bool
}

// Run implements pool.Task.
func (c *comparison) Run(part int) {
	const band = 32 // rows, whose mirror image is a few cache lines wide
	a := c.upper
	for lo := c.starts[part]; lo < c.starts[part+1] && !c.differs.Load(); lo += band {
		count := min(band, c.starts[part+1]-lo)
		for j := lo; j < a.Cols; j++ {
			for k, v := range a.Data[j*a.Stride+lo:][:count] {
				if v != a.Data[(lo+k)*a.Stride+j] {
					c.differs.Store(true)
					return
				}
			}
		}
	}
}

// Begin starts a product with x, which MulRows then completes.
func (r *Mirror) Begin(team *Team, x []float64) {
	r.x = x
	r.run(team, r)
	r.x = nil
}

// Run implements pool.Task.
func (r *Mirror) Run(part int) {
	const height = fused.TriangleRows
	a, x, n := r.upper, r.x, len(r.x)
	y := r.products[part*n:][:n]
	clear(y[r.starts[part]:])
	for lo := r.starts[part]; lo < r.starts[part+1]; lo += height {
		// The vector loop starts at a whole cache line to the right of the diagonal.
		var sums [height]float64
		right := min(roundUp(lo+height, rowGroup), n)
		if right < n {
			fused.MirrorRows(&sums, y[right:], a.Data[lo*a.Stride+right:], a.Stride, x[right:], x[lo:])
		}
		for i := lo; i < min(lo+height, n); i++ {
			row := a.Data[i*a.Stride:][:right]
			sum := sums[i-lo] + row[i]*x[i]
			for j := i + 1; j < right; j++ {
				sum, y[j] = sum+row[j]*x[j], y[j]+row[j]*x[i]
			}
			y[i] += sum
		}
	}
}

// MulRows stores rows of the product that was begun, plus add, in dst. add may be nil.
func (r *Mirror) MulRows(dst, add []float64, first int) {
	n := r.upper.Rows
	startFrom(dst, add)
	for part := 0; r.starts[part] < first+len(dst); part++ {
		skip := max(r.starts[part]-first, 0)
		simd.Combine(dst[skip:], 1, dst[skip:], 1, r.products[part*n+first+skip:][:len(dst)-skip])
	}
}
