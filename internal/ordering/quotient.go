package ordering

import "math"

// kind is what a node of the quotient graph is at present.
type kind uint8

const (
	// A variable is a vertex that is not yet eliminated.
	variable kind = iota
	// A hub is a variable with so many neighbours that its list is left alone
	// when one of them is eliminated. It is stale from then until it is refreshed.
	hub
	staleHub
	// An element is a pivot, and stands for the clique of its neighbours.
	element
	// An absorbed node has become part of its heir.
	absorbed
)

// node is a variable or an element. Its fields share a cache line.
type node struct {
	// A variable lists its elements and then its adjacent variables. An element
	// lists its hubs and then its other variables. split counts the first part.
	start         int64
	length, split int32
	// weight is how many vertices a variable stands for, and 0 for other nodes. It
	// is negated while the variable is in the pivot's element.
	weight int32
	// degree is the weight of a variable's neighbours, or of an element's variables.
	degree int32
	// stamp is the last pass that visited the node.
	stamp int64
	// outside is the weight that an element has outside the pivot's element.
	outside int32
	heir    int32
	// previous and next link the variables of one degree, or of one hash.
	previous, next int32
	// follower and last link the vertices that a variable stands for.
	follower, last int32
	hash           uint32
	kind           kind
	// A variable is no pivot while one of an earlier stage remains.
	stage uint8
}

// quotient is the graph that remains during elimination, in the space of the
// original: each clique of fill is kept as the list of its variables.
type quotient struct {
	nodes []node
	// lists holds those of the variables in order of vertex, and then those of
	// the elements in order of elimination.
	lists    []int32
	elements []int32
	stamp    int64
	// remaining is the weight of all variables.
	remaining int32
}

func newQuotient(g *Graph) quotient {
	n, edges := g.Len(), len(g.adjacent)
	q := quotient{
		nodes:     make([]node, n),
		lists:     append(make([]int32, 0, edges+edges/2+2*n), g.adjacent...),
		elements:  make([]int32, 0, n),
		remaining: int32(n),
	}
	for v := range q.nodes {
		degree := int32(g.start[v+1] - g.start[v])
		q.nodes[v] = node{start: g.start[v], length: degree, weight: 1, degree: degree, follower: none, last: int32(v)}
	}
	return q
}

func (q *quotient) list(v *node) []int32 { return q.lists[v.start:][:v.length] }

// reserve makes room for one more element. That is always possible, since an
// element is no longer than the lists that it replaces.
func (q *quotient) reserve() {
	if cap(q.lists)-len(q.lists) >= int(q.remaining) {
		return
	}
	kept := q.lists[:0]
	keep := func(v *node) {
		list := q.list(v)
		v.start, kept = int64(len(kept)), append(kept, list...)
	}
	for i := range q.nodes {
		if v := &q.nodes[i]; v.kind < element {
			keep(v)
		}
	}
	live := q.elements[:0]
	for _, e := range q.elements {
		if v := &q.nodes[e]; v.kind == element {
			keep(v)
			live = append(live, e)
		}
	}
	q.lists, q.elements = kept, live
}

// absorb makes v part of heir.
func (v *node) absorb(heir int32) { v.kind, v.heir, v.weight = absorbed, heir, 0 }

// merge makes the variable v part of heir, with which it will be eliminated.
func (q *quotient) merge(v, heir int32) {
	from, to := &q.nodes[v], &q.nodes[heir]
	q.nodes[to.last].follower, to.last = v, from.last
	from.absorb(heir)
}

// resolve returns the variable or element that v has become part of.
func (q *quotient) resolve(v int32) int32 {
	root := v
	for q.nodes[root].kind == absorbed {
		root = q.nodes[root].heir
	}
	for v != root {
		v, q.nodes[v].heir = q.nodes[v].heir, root
	}
	return root
}

// degreeLists finds a variable of the least degree, the latest of them first. It
// ignores the variables of later stages than its own.
type degreeLists struct {
	first       []int32
	least, size int32
	stage       uint8
}

// advance goes on to the earliest stage that has a variable left.
func (d *degreeLists) advance(nodes []node) {
	d.stage = math.MaxUint8
	for i := range nodes {
		if v := &nodes[i]; v.kind < element {
			d.stage = min(d.stage, v.stage)
		}
	}
	for i := range nodes {
		if nodes[i].kind < element {
			d.insert(nodes, int32(i))
		}
	}
}

func (d *degreeLists) insert(nodes []node, i int32) {
	v := &nodes[i]
	if v.stage > d.stage {
		return
	}
	d.size++
	v.previous, v.next = none, d.first[v.degree]
	if v.next != none {
		nodes[v.next].previous = i
	}
	d.first[v.degree], d.least = i, min(d.least, v.degree)
}

func (d *degreeLists) remove(nodes []node, v *node) {
	if v.stage > d.stage {
		return
	}
	d.size--
	if v.next != none {
		nodes[v.next].previous = v.previous
	}
	if v.previous != none {
		nodes[v.previous].next = v.next
	} else {
		d.first[v.degree] = v.next
	}
}

func (d *degreeLists) pop(nodes []node) int32 {
	for d.first[d.least] == none {
		d.least++
	}
	i := d.first[d.least]
	d.remove(nodes, &nodes[i])
	return i
}
