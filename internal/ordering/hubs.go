package ordering

import (
	"math"
	"math/bits"
)

// Updating a variable costs the length of its list, and happens once for each
// neighbour, so a few long rows would take all the time. Such a hub keeps an
// optimistic degree instead, which is corrected only when it is the least.

// hubLength returns the length of list beyond which a variable is a hub. The
// vertices of a mesh stay below it, since those gain from being merged.
func hubLength(g *Graph) int32 {
	const shortest, overTypical = 64, 4
	// The geometric mean is typical even where hubs have most of the edges.
	var logs int
	for v := range int32(g.Len()) {
		logs += bits.Len(uint(len(g.Neighbors(v))))
	}
	n := max(g.Len(), 1)
	return int32(max(shortest, overTypical*min(1<<(logs/n), int(math.Sqrt(float64(n))))))
}

// sharedHubs returns how many hubs of e are in the pivot's element.
func (m *minimumDegree) sharedHubs(e *node) (shared int32) {
	for _, i := range m.list(e)[:e.split] {
		if v := &m.nodes[i]; v.weight < 0 && v.kind != variable {
			shared++
		}
	}
	m.work += int(e.split)
	return shared
}

// refresh brings the list and the degree of a stale hub up to date.
func (m *minimumDegree) refresh(i int32) {
	v := &m.nodes[i]
	list := m.list(v)
	m.stamp++
	v.stamp = m.stamp
	// visit returns the weight of j the first time, and then 0.
	visit := func(j int32) int {
		u := &m.nodes[j]
		if u.weight == 0 || u.stamp == m.stamp {
			return 0
		}
		u.stamp = m.stamp
		return int(u.weight)
	}

	// Elements are searched for common variables while that is cheap. The rest count in full.
	allowance := 16 * len(list)
	kept, variables, degree := list[:0], m.scratch[:0], 0
	for _, j := range list {
		j = m.resolve(j)
		switch e := &m.nodes[j]; {
		case e.kind != element:
			variables = append(variables, j)
		case e.stamp != m.stamp:
			e.stamp, kept = m.stamp, append(kept, j)
			if int(e.length) > allowance {
				degree += int(e.degree) - 1
				continue
			}
			allowance -= int(e.length)
			m.work += int(e.length)
			for _, k := range m.list(e) {
				degree += visit(k)
			}
		}
	}
	v.split = int32(len(kept))
	for _, j := range variables {
		if weight := visit(j); weight > 0 {
			degree, kept = degree+weight, append(kept, j)
		}
	}
	v.kind, v.length, v.degree = hub, int32(len(kept)), int32(min(degree, int(m.remaining)-1))
	if v.length <= m.hubLength {
		v.kind = variable
	}
	m.byDegree.insert(m.nodes, i)
	m.scratch, m.work = variables, m.work+2*len(list)
}
