package ordering

import (
	"math/bits"
	"slices"
)

// MinimumDegree returns the approximate minimum degree order of Amestoy, Davis
// and Duff (SIAM J. Matrix Anal. Appl. 17, 1996). Dense rows are not set aside,
// but updated only when they might be the next pivot.
func MinimumDegree(g *Graph, meter *Meter) ([]int32, error) {
	return stagedMinimumDegree(g, nil, meter)
}

// stagedMinimumDegree takes the vertices stage by stage, except where taking one
// early causes no fill. A nil stage puts them all in one.
func stagedMinimumDegree(g *Graph, stage []uint8, meter *Meter) ([]int32, error) {
	n := g.Len()
	m := minimumDegree{
		quotient:  newQuotient(g),
		byDegree:  degreeLists{first: slices.Repeat([]int32{none}, n)},
		byHash:    slices.Repeat([]int32{none}, 1<<bits.Len(uint(n))),
		hubLength: hubLength(g),
	}
	for i := range m.nodes {
		if m.nodes[i].length > m.hubLength {
			m.nodes[i].kind = hub
		}
	}
	for i, s := range stage {
		m.nodes[i].stage = s
	}
	m.work = n + len(g.adjacent)/4
	order := make([]int32, 0, n)
	var fill int64
	for len(order) < n {
		if m.byDegree.size == 0 {
			m.byDegree.advance(m.nodes)
			m.work += n
		}
		if p := m.byDegree.pop(m.nodes); m.nodes[p].kind == staleHub {
			m.refresh(p)
		} else {
			m.eliminate(p)
			clique := int64(m.nodes[p].degree)
			for v, column := p, clique+1; v != none; v, column = m.nodes[v].follower, column+1 {
				order, fill = append(order, v), fill+column
			}
			// The pivot's neighbours will fill a triangle, whatever their order.
			meter.foresee(fill + clique*(clique+1)/2)
		}
		if meter.Spend(m.work) {
			return nil, meter.Err()
		}
		m.work = 0
	}
	return order, nil
}

type minimumDegree struct {
	quotient
	byDegree  degreeLists
	byHash    []int32
	hubLength int32
	scratch   []int32
	// work is not yet on the meter.
	work int
}

// eliminate turns the variable p into an element.
func (m *minimumDegree) eliminate(p int32) {
	pivot, before := &m.nodes[p], m.remaining
	m.formElement(p)
	members := m.list(pivot)
	hubs, variables := members[:pivot.split], members[pivot.split:]
	m.measureElements(variables)
	for _, i := range variables {
		m.update(i, p)
	}
	m.mergeTwins(variables)

	for _, i := range hubs {
		// A hub can have lost no other neighbours than those just eliminated.
		v := &m.nodes[i]
		v.kind, v.weight = staleHub, 1
		v.degree = min(max(v.degree-(before-m.remaining), pivot.degree-1), m.remaining-1)
		m.byDegree.insert(m.nodes, i)
	}
	kept := hubs
	for _, i := range variables {
		if v := &m.nodes[i]; v.weight != 0 {
			v.weight = -v.weight
			v.degree = min(v.degree, m.remaining-pivot.degree) + pivot.degree - v.weight
			m.byDegree.insert(m.nodes, i)
			kept = append(kept, i)
		}
	}
	pivot.length = int32(len(kept))
	m.lists = m.lists[:pivot.start+int64(pivot.length)]
	m.work += 4 + 3*len(members)
}

// formElement gathers the neighbours of p, and absorbs its elements.
func (m *minimumDegree) formElement(p int32) {
	m.reserve()
	nodes, pivot := m.nodes, &m.nodes[p]
	m.remaining -= pivot.weight
	pivot.kind, pivot.weight = element, 0
	members := m.lists[len(m.lists):]
	var hubs, weight int32
	gather := func(list []int32) {
		for _, i := range list {
			v := &nodes[i]
			if v.weight <= 0 {
				continue
			}
			weight += v.weight
			v.weight = -v.weight
			m.byDegree.remove(nodes, v)
			members = append(members, i)
			if v.kind != variable {
				members[len(members)-1], members[hubs] = members[hubs], i
				hubs++
			}
		}
		m.work += len(list)
	}
	list := m.list(pivot)
	for _, e := range list[:pivot.split] {
		if v := &nodes[e]; v.kind == element {
			gather(m.list(v))
			v.absorb(p)
		}
	}
	gather(list[pivot.split:])
	pivot.start, pivot.length, pivot.split, pivot.degree = int64(len(m.lists)), int32(len(members)), hubs, weight
	m.lists, m.elements = m.lists[:len(m.lists)+len(members)], append(m.elements, p)
}

// measureElements sets outside for each element of the pivot's variables.
func (m *minimumDegree) measureElements(variables []int32) {
	m.stamp++
	nodes, stamp := m.nodes, m.stamp
	for _, i := range variables {
		v := &nodes[i]
		for _, j := range m.list(v)[:v.split] {
			e := &nodes[j]
			if e.stamp != stamp {
				e.stamp, e.outside = stamp, e.degree
				if e.split > 0 && e.kind == element {
					e.outside -= m.sharedHubs(e)
				}
			}
			e.outside += v.weight
		}
		m.work += int(v.split + v.length)
	}
}

// update prunes the list of the variable i and adds the new element p to it. It
// leaves in degree a bound on the weight of the neighbours outside p.
func (m *minimumDegree) update(i, p int32) {
	nodes, v := m.nodes, &m.nodes[i]
	list := m.list(v)
	var kept, degree int
	var hash uint32
	for _, j := range list[:v.split] {
		switch e := &nodes[j]; {
		case e.kind != element:
		case e.outside == 0:
			e.absorb(p)
		default:
			degree, hash = degree+int(e.outside), hash+uint32(j)
			list[kept] = j
			kept++
		}
	}
	elements := kept
	for _, j := range list[v.split:] {
		if weight := nodes[j].weight; weight > 0 {
			degree, hash = degree+int(weight), hash+uint32(j)
			list[kept] = j
			kept++
		}
	}
	if kept == 0 {
		// With no neighbour outside p, it causes no fill.
		nodes[p].degree += v.weight
		m.remaining += v.weight
		m.merge(i, p)
		return
	}
	// There is room, since the list has lost p or an element that p absorbed.
	list[kept] = list[elements]
	list[elements] = list[0]
	list[0] = p
	v.length, v.split, v.degree = int32(kept+1), int32(elements+1), int32(min(degree, int(v.degree)))
	v.hash = hash
}

// mergeTwins merges the variables that have the same list.
func (m *minimumDegree) mergeTwins(variables []int32) {
	if len(variables) < 2 {
		return
	}
	// A table no larger than necessary stays in the cache.
	table := m.byHash[:min(4<<bits.Len(uint(len(variables))), len(m.byHash))]
	slot := func(v *node) *int32 { return &table[uint64(v.hash*0x9e3779b1)*uint64(len(table))>>32] }
	for _, i := range variables {
		if v := &m.nodes[i]; v.weight != 0 {
			v.next, *slot(v) = *slot(v), i
		}
	}
	for _, i := range variables {
		first := slot(&m.nodes[i])
		for j := *first; j != none; j = m.nodes[j].next {
			m.mergeTwinsOf(j)
		}
		*first = none
	}
}

// mergeTwinsOf merges into i those later in its chain of hashes that have its list.
func (m *minimumDegree) mergeTwinsOf(i int32) {
	v, marked := &m.nodes[i], false
	unmarked := func(j int32) bool { return m.nodes[j].stamp != m.stamp }
	for link := &v.next; *link != none; {
		u := &m.nodes[*link]
		m.work++
		if u.hash != v.hash || u.length != v.length {
			link = &u.next
			continue
		}
		if !marked {
			m.stamp, marked = m.stamp+1, true
			for _, j := range m.list(v) {
				m.nodes[j].stamp = m.stamp
			}
		}
		m.work += int(u.length)
		if slices.ContainsFunc(m.list(u), unmarked) {
			link = &u.next
			continue
		}
		v.weight, v.stage = v.weight+u.weight, min(v.stage, u.stage)
		m.merge(*link, i)
		*link = u.next
	}
}
