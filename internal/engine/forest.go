package engine

import "github.com/varineq/varineq/internal/linear"

// forest finds the connected parts of M's graph, and their two sides, by union
// and find. In a monotone matrix, the row of a zero diagonal entry is skew. So an
// entry in such a row joins opposite sides, and any other joins Lead to Lead.
type forest struct {
	parent []int32
	marks  []mark
	// odd reports that the graph has no two sides.
	odd bool
}

// mark is what is known of an unknown. All of a block share its first three.
type mark uint8

const (
	hasDiagonal mark = 1 << iota
	hasEntries
	hasTrail // of a root: its part has unknowns on Trail
	flipped  // it is on the other side than its parent
)

func (e *Engine) newForest() *forest {
	f := &forest{parent: make([]int32, e.n), marks: make([]mark, e.n)}
	m := e.affine.Matrix()
	for i := range f.parent {
		f.parent[i] = int32(i)
	}
	doEdges(m, func(i int, col []int32, val []float64) {
		for k, j := range col {
			if val[k] == 0 {
				continue
			}
			f.marks[i] |= hasEntries
			if f.marks[j] |= hasEntries; int(j) == i {
				f.marks[i] |= hasDiagonal
			}
		}
	})
	for b := range e.Ties() {
		f.tie(b.Lo, b.Hi)
	}
	doEdges(m, func(i int, col []int32, val []float64) {
		for k, j := range col {
			if val[k] != 0 {
				f.join(int32(i), j, f.marks[i]&f.marks[j]&hasDiagonal == 0)
			}
		}
	})
	for i, m := range f.marks {
		if root, opposite := f.find(int32(i)); m&hasDiagonal != 0 && opposite {
			f.odd = f.odd || f.marks[root]&hasDiagonal != 0
		}
	}
	return f
}

// doEdges passes on the rows of m, but for a block that only mirrors another.
func doEdges(m linear.Matrix, visit RowVisitor) {
	n, _ := m.Dims()
	first := 0
	if blocks, ok := m.(linear.Partitioned); ok {
		corner, a, _ := blocks.Blocks()
		if _, first = a.Dims(); !linear.IsEmpty(corner) {
			corner.DoRows(0, first, visit)
		}
	}
	m.DoRows(first, n, visit)
}

// tie makes the unknowns of a block one.
func (f *forest) tie(lo, hi int) {
	var all mark
	for _, m := range f.marks[lo:hi] {
		all |= m
	}
	for i := lo; i < hi; i++ {
		f.parent[i], f.marks[i] = int32(hi-1), all
	}
}

// find returns the root of i, and whether i is on the other side. It halves the path.
func (f *forest) find(i int32) (root int32, opposite bool) {
	var flips mark
	for f.parent[i] != i {
		up := f.parent[i]
		f.parent[i] = f.parent[up]
		f.marks[i] ^= f.marks[up] & flipped
		flips, i = flips^f.marks[i], f.parent[i]
	}
	return i, flips&flipped != 0
}

// join keeps as the root an unknown with a diagonal entry, or else the last one.
func (f *forest) join(i, j int32, opposite bool) {
	root, iOpposite := f.find(i)
	child, jOpposite := f.find(j)
	if opposite = opposite != (iOpposite != jOpposite); root == child {
		f.odd = f.odd || opposite
		return
	}
	if a, b := f.marks[root]&hasDiagonal, f.marks[child]&hasDiagonal; a < b || a == b && root < child {
		root, child = child, root
	}
	if f.parent[child] = root; opposite {
		f.marks[child] |= flipped
	}
}

// sides returns the groups of one part. A root is on Lead if it has a diagonal
// entry. An empty block takes the side before it, which spares a tile.
func (f *forest) sides() []Group {
	groups, side := make([]Group, len(f.parent)), Lead
	for i := range groups {
		if root, opposite := f.find(int32(i)); f.marks[i]&hasEntries != 0 {
			if side = Trail; opposite != (f.marks[root]&hasDiagonal != 0) {
				side = Lead
			}
		}
		groups[i] = NewGroup(firstSaddlePart, side)
	}
	return groups
}

// numberParts gives the groups their parts, and returns a bound on those. If
// there are very many, the last ones share a number, which bounds the memory.
func (f *forest) numberParts(groups []Group) (parts int) {
	for i, g := range groups {
		if root, _ := f.find(int32(i)); g.Side() == Trail {
			f.marks[root] |= hasTrail
		}
	}
	numbers, most := map[int32]int{}, 1024+len(groups)/128
	for i, g := range groups {
		root, _ := f.find(int32(i))
		part, known := numbers[root]
		switch {
		case f.marks[root]&hasEntries == 0:
			part = EmptyPart
		case f.marks[root]&hasTrail == 0:
			part = PlainPart
		case !known:
			if part = firstSaddlePart + len(numbers); len(numbers) < most {
				numbers[root] = part
			}
		}
		groups[i] = NewGroup(part, g.Side())
	}
	return firstSaddlePart + len(numbers) + 1
}
