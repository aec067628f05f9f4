// Package locality finds an order of the unknowns in which a sparse matrix is
// banded, so that a product finds x in cache and passes can share a sweep.
package locality

import (
	"slices"

	"github.com/varineq/varineq/sparse"
)

const (
	// leastRows is where x starts to outgrow the second cache.
	leastRows = 1 << 17
	// sampledRows is how many rows a test of the pattern looks at.
	sampledRows = 512
	// A row with more than hubLength entries is near everything in any order.
	hubLength = 1024
)

// graph is the pattern of a square matrix, whose unknowns come in nodes of one size.
type graph struct {
	start []int64
	col   []int32
	size  int
}

func newGraph(a *sparse.CSR, size int) graph {
	start, col, _ := a.Raw()
	return graph{start, col, size}
}

func (g graph) rows() int { return len(g.start) - 1 }

// columns returns those of count rows from i on, or none if that is a hub.
func (g graph) columns(i, count int) []int32 {
	if col := g.col[g.start[i]:g.start[i+count]]; len(col) <= count*hubLength {
		return col
	}
	return nil
}

// IsShuffled reports whether a is a large mesh whose nodes come in no useful order.
func IsShuffled(a *sparse.CSR) bool {
	const apart, near = 8, 256
	rows, cols := a.Dims()
	g := newGraph(a, 1)
	return rows == cols && rows >= leastRows && g.strangers(1, apart, near) > 0.5 && g.isMeshLike()
}

// NodeSize returns how many neighbouring unknowns of a shuffled matrix have the
// same neighbours, and so should stay together.
func NodeSize(a *sparse.CSR) int {
	g := newGraph(a, 1)
	for _, size := range []int{6, 4, 3, 2} {
		if g.rows()%size == 0 && g.strangers(size, size-1, size-1) < 0.2 {
			return size
		}
	}
	return 1
}

// strangers compares sampled rows, which are multiples of step, with those that
// come apart rows later. It returns the share of the latter's entries that are not
// near any column of the former.
func (g graph) strangers(step, apart, near int) float64 {
	far, entries := 0, 1
	for k := range uint64(sampledRows) {
		i := int(k*0x9e3779b97f4a7c15>>33) % (g.rows() - apart) / step * step
		first := g.columns(i, 1)
		for _, j := range g.columns(i+apart, 1) {
			at, _ := slices.BinarySearch(first, j-int32(near))
			if entries++; at == len(first) || int(first[at])-int(j) > near {
				far++
			}
		}
	}
	return float64(far) / float64(entries)
}

// isMeshLike reports whether balls in the graph grow slowly. In a random graph
// they grow by a factor at each step, and no order helps.
func (g graph) isMeshLike() bool {
	const balls, ballSize, growth = 3, 1 << 13, 1.9
	seen := make([]bool, g.rows())
	for ball := range balls {
		clear(seen)
		centre := int32((2*ball + 1) * (g.rows() / (2 * balls)))
		queue, inner := []int32{centre}, 0
		for seen[centre] = true; inner < len(queue) && len(queue) < ballSize; {
			shell := queue[inner:]
			inner = len(queue)
			for _, i := range shell {
				for _, j := range g.columns(int(i), 1) {
					if !seen[j] {
						seen[j], queue = true, append(queue, j)
					}
				}
			}
		}
		if float64(len(queue)) > growth*float64(inner) {
			return false
		}
	}
	return true
}
