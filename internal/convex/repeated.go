package convex

import (
	"fmt"
	"slices"

	"github.com/varineq/varineq/internal/fused"
)

// repeated is a product of short blocks of one size and shape.
type repeated struct {
	shape shape
	size  int
	mu    []float64 // if not nil, the blocks are cones and each has its own μ
}

// NewCones returns the product of cones of one size, each with its own μ.
func NewCones(mu []float64, size int) (Set, error) {
	if size < 1 {
		return nil, fmt.Errorf("the block size is %d; it must be positive", size)
	}
	if err := checkEachMu(mu); err != nil {
		return nil, err
	}
	if size <= alwaysLocal {
		cones := &repeated{shape: cone{}, size: size, mu: slices.Clone(mu)}
		return &product{factors: []factor{{hi: len(mu) * size, local: cones}}}, nil
	}
	sets := make([]Set, len(mu))
	for i, m := range mu {
		sets[i] = cone{m}
	}
	return NewProduct(sets, slices.Repeat([]int{size}, len(mu)))
}

func (r *repeated) NextBound(i int) int { return roundUp(i, r.size) }

func (r *repeated) ProjectPart(dst, x []float64, at int) {
	if len(x) < minLanes*r.size || r.size > maxLaneSize {
		r.projectEach(dst, x, at)
		return
	}
	var buffer [laneBuffer]float64
	for lo, hi := 0, 0; lo < len(x); lo = hi {
		hi = min(lo+laneCount(r.size)*r.size, len(x))
		l := lanes{source: x[lo:hi], buffer: buffer[:], size: r.size, count: (hi - lo) / r.size}
		l.load()
		if fused.IsSafe(l.entries()) && r.projectLanes(l, (at+lo)/r.size) {
			l.store(dst[lo:hi])
		} else {
			r.projectEach(dst[lo:hi], x[lo:hi], at+lo)
		}
	}
}

// projectLanes projects the blocks from first on, and reports whether it could.
// A call through an interface would move their buffer to the heap.
func (r *repeated) projectLanes(l lanes, first int) bool {
	switch s := r.shape.(type) {
	case simplex:
		s.projectLanes(l)
	case ball:
		s.projectLanes(l)
		return s.radius > 0x1p-450
	case *plane:
		s.projectLanes(l)
	case cone:
		if r.mu == nil {
			projectConeLanes(l, l.filled(1, s.mu))
		} else {
			projectConeLanes(l, r.mu[first:][:l.count])
		}
	default:
		return false
	}
	return true
}

func (r *repeated) projectEach(dst, x []float64, at int) {
	for lo := 0; lo < len(x); lo += r.size {
		if dst, x := dst[lo:][:r.size], x[lo:][:r.size]; r.mu != nil {
			cone{r.mu[(at+lo)/r.size]}.Project(dst, x)
		} else {
			r.shape.Project(dst, x)
		}
	}
}

func (r *repeated) Recede(v []float64, at int) {
	if r.mu != nil {
		r.ProjectPart(v, v, at)
		return
	}
	for block := range slices.Chunk(v, r.size) {
		r.shape.Recede(block, 0)
	}
}

func (r *repeated) Support(w []float64, _ int) (sum float64) {
	for block := range slices.Chunk(w, r.size) {
		sum += r.shape.Support(block, 0)
	}
	return sum
}
