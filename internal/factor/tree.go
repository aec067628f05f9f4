package factor

import (
	"slices"

	"github.com/varineq/varineq/internal/ordering"
)

// none ends a linked list.
const none = -1

// supernode is a set of columns of L that are stored with the same rows.
type supernode struct {
	// Its rows, apart from its own columns, are rows[rowStart:][:below].
	rowStart     int64
	width, below int32
	// first and last are the ends of its list of columns.
	first, last int32
	// child and lastChild are the ends of the list of its children, which sibling links.
	child, lastChild, sibling int32
}

// tree is the assembly tree of an order. Rows and columns are numbered by their
// place in that order, and children come before their parents.
type tree struct {
	order      []int32
	nodes      []supernode
	rows       []int32
	nextColumn []int32
	// root starts the list of the supernodes that have no parent.
	root int32
	// mark holds for each row the stamp of the last set that it was put in.
	mark  []int32
	stamp int32

	nonzeros int64
	flops    float64
}

// newTree eliminates the vertices of g symbolically. Its work and memory grow
// with the rows of the supernodes, and not with the entries of L.
func newTree(g *ordering.Graph, order []int32, meter *ordering.Meter) (*tree, error) {
	n := len(order)
	e := elimination{
		tree: &tree{
			order: order, nodes: make([]supernode, 0, n), rows: make([]int32, 0, 4*n),
			nextColumn: make([]int32, n), mark: make([]int32, n), root: none,
		},
		graph: g, place: inverse(order), waiting: slices.Repeat([]int32{none}, n),
	}
	for j := range int32(n) {
		if j == 0 || !e.fits(j) {
			e.closeNode(j)
			e.openNode(j)
		}
		e.addColumn(j)
		if meter.Spend(e.work + 4) {
			return nil, meter.Err()
		}
		e.work = 0
	}
	e.closeNode(int32(n))
	return e.tree, e.amalgamate(meter)
}

func (t *tree) rowsOf(s *supernode) []int32 { return t.rows[s.rowStart:][:s.below] }

// elimination builds a tree column by column. The last supernode is open: its
// rows are marked, and still include its own columns.
type elimination struct {
	*tree
	graph *ordering.Graph
	place []int32
	// waiting starts, for each column, the list of the supernodes whose first row it is.
	waiting []int32
	work    int
}

// fits reports whether column j has just the remaining rows of the open supernode.
func (e *elimination) fits(j int32) bool {
	if e.mark[j] != e.stamp {
		return false
	}
	neighbors := e.graph.Neighbors(e.order[j])
	e.work += len(neighbors)
	for _, v := range neighbors {
		if i := e.place[v]; i > j && e.mark[i] != e.stamp {
			return false
		}
	}
	for c := e.waiting[j]; c != none; c = e.nodes[c].sibling {
		e.work += int(e.nodes[c].below)
		for _, i := range e.rowsOf(&e.nodes[c]) {
			if e.mark[i] != e.stamp {
				return false
			}
		}
	}
	return true
}

// openNode starts a supernode with the rows of column j: those of the matrix and
// those of its children.
func (e *elimination) openNode(j int32) {
	e.stamp++
	e.nodes = append(e.nodes, supernode{rowStart: int64(len(e.rows)), first: j, last: j, child: none})
	neighbors := e.graph.Neighbors(e.order[j])
	e.work += len(neighbors)
	for c := e.waiting[j]; c != none; c = e.nodes[c].sibling {
		e.work += int(e.nodes[c].below)
		for _, i := range e.rowsOf(&e.nodes[c]) {
			e.addRow(i)
		}
	}
	for _, v := range neighbors {
		if i := e.place[v]; i > j {
			e.addRow(i)
		}
	}
}

// addRow appends i to the rows unless it is marked, and marks it.
func (t *tree) addRow(i int32) {
	if t.mark[i] != t.stamp {
		t.mark[i] = t.stamp
		t.rows = append(t.rows, i)
	}
}

func (e *elimination) addColumn(j int32) {
	s := &e.nodes[len(e.nodes)-1]
	e.nextColumn[s.last], s.last = j, j
	s.width++
	last := e.waiting[j]
	for last != none && e.nodes[last].sibling != none {
		last = e.nodes[last].sibling
	}
	e.adopt(s, e.waiting[j], last)
}

// adopt puts a list of supernodes, in its order, before the children of s.
func (t *tree) adopt(s *supernode, first, last int32) {
	if first == none {
		return
	}
	if s.child == none {
		s.lastChild = last
	}
	t.nodes[last].sibling, s.child = s.child, first
}

// closeNode ends the open supernode, if any, before column end.
func (e *elimination) closeNode(end int32) {
	if len(e.nodes) == 0 {
		return
	}
	index := int32(len(e.nodes) - 1)
	s := &e.nodes[index]
	rows := slices.DeleteFunc(e.rows[s.rowStart:], func(i int32) bool { return i < end })
	s.below, e.rows = int32(len(rows)), e.rows[:int(s.rowStart)+len(rows)]
	siblings := &e.root
	if len(rows) > 0 {
		siblings = &e.waiting[slices.Min(rows)]
	}
	s.sibling, *siblings = *siblings, index
	e.nonzeros += trapezoid(s.width, s.below)
	e.flops += 2*multiplications(s.width, s.below) + float64(trapezoid(s.width, s.below))
}

func inverse(order []int32) []int32 {
	place := make([]int32, len(order))
	for k, v := range order {
		place[v] = int32(k)
	}
	return place
}
