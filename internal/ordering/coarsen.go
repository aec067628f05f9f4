package ordering

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// weighted is a graph whose vertices and edges stand for several of a finer one.
// A method that gives up leaves its result incomplete, and the meter says so.
type weighted struct {
	Graph
	weight []int32
	// strength parallels adjacent.
	strength []float32
	total    int32
}

func newWeighted(g *Graph) *weighted {
	return &weighted{*g, slices.Repeat([]int32{1}, g.Len()), slices.Repeat([]float32{1}, len(g.adjacent)), int32(g.Len())}
}

func emptyWeighted(vertices, edges int) *weighted {
	return &weighted{
		Graph:  Graph{make([]int64, 1, vertices+1), make([]int32, 0, edges)},
		weight: make([]int32, 0, vertices), strength: make([]float32, 0, edges),
	}
}

// endVertex adds a vertex with the edges that were appended since the last one.
func (g *weighted) endVertex(weight int32) {
	g.start, g.weight, g.total = append(g.start, int64(len(g.adjacent))), append(g.weight, weight), g.total+weight
}

func (g *weighted) edges(v int32) (neighbors []int32, strength []float32) {
	neighbors = g.Neighbors(v)
	return neighbors, g.strength[g.start[v]:][:len(neighbors)]
}

// induce returns the graph on the vertices of one side, and lists those.
func (g *weighted) induce(side []uint8, which uint8, meter *Meter) (part *weighted, members []int32) {
	renumbered, edges := make([]int32, g.Len()), 0
	for v := range int32(g.Len()) {
		if side[v] == which {
			renumbered[v], members = int32(len(members)), append(members, v)
			edges += len(g.Neighbors(v))
		}
	}
	part = emptyWeighted(len(members), edges)
	for _, v := range members {
		neighbors, strength := g.edges(v)
		for k, u := range neighbors {
			if side[u] == which {
				part.adjacent, part.strength = append(part.adjacent, renumbered[u]), append(part.strength, strength[k])
			}
		}
		part.endVertex(g.weight[v])
		if meter.Spend(2 + len(neighbors)) {
			break
		}
	}
	return part, members
}

// contract returns the graph that has one vertex for each group.
func (g *weighted) contract(group []int32, groups int, meter *Meter) *weighted {
	first, next := slices.Repeat([]int32{none}, groups), make([]int32, g.Len())
	for v, c := range group {
		next[v], first[c] = first[c], int32(v)
	}
	coarse := emptyWeighted(groups, len(g.adjacent))
	// slot holds where the last edge to each group was put.
	slot := slices.Repeat([]int{none}, groups)
	for c := range int32(groups) {
		start, weight := len(coarse.adjacent), int32(0)
		for v := first[c]; v != none; v = next[v] {
			neighbors, strength := g.edges(v)
			for k, u := range neighbors {
				if to := group[u]; slot[to] >= start {
					coarse.strength[slot[to]] += strength[k]
				} else if to != c {
					slot[to] = len(coarse.adjacent)
					coarse.adjacent, coarse.strength = append(coarse.adjacent, to), append(coarse.strength, strength[k])
				}
			}
			weight += g.weight[v]
			if meter.Spend(2 + len(neighbors)) {
				return coarse
			}
		}
		coarse.endVertex(weight)
	}
	return coarse
}

// shuffleWindow is how many vertices are visited in random order at a time. A
// whole permutation would miss the cache.
const shuffleWindow = 4096

// groupPairs pairs each vertex with the free neighbour that it is tied to most
// strongly, unless the two would weigh more than heaviest.
func (g *weighted) groupPairs(heaviest int32, rng *rand.Rand, meter *Meter) (group []int32, groups int) {
	n := g.Len()
	mate, window := slices.Repeat([]int32{none}, n), make([]int32, min(n, shuffleWindow))
	for lo := 0; lo < n; lo += shuffleWindow {
		window = window[:min(n-lo, shuffleWindow)]
		for i := range window {
			j := rng.IntN(i + 1)
			window[i] = window[j]
			window[j] = int32(lo + i)
		}
		for _, v := range window {
			if mate[v] != none {
				continue
			}
			neighbors, strength := g.edges(v)
			best, strongest := v, float32(0)
			for k, u := range neighbors {
				if mate[u] == none && strength[k] > strongest && g.weight[v]+g.weight[u] <= heaviest {
					best, strongest = u, strength[k]
				}
			}
			mate[v], mate[best] = best, v
			if meter.Spend(4 + len(neighbors)) {
				return nil, 0
			}
		}
	}
	return numberGroups(mate)
}

// groupTwins groups the adjacent vertices that have the same other neighbours,
// as the unknowns at one point of a mesh do.
func (g *weighted) groupTwins(meter *Meter) (group []int32, groups int) {
	// Vertices are compared by a long hash alone. A false match would cost fill, not correctness.
	scramble := func(v int32) uint64 {
		x := uint64(v+1) * 0x9e3779b97f4a7c15
		hi, lo := bits.Mul64(x, bits.RotateLeft64(x, 32))
		return hi ^ lo
	}
	hash, twin := make([]uint64, g.Len()), make([]int32, g.Len())
	for v := range int32(g.Len()) {
		hash[v], twin[v] = scramble(v), v
		for _, u := range g.Neighbors(v) {
			hash[v] += scramble(u)
		}
		for _, u := range g.Neighbors(v) {
			if u < v && hash[u] == hash[v] {
				twin[v] = u
			}
		}
		if meter.Spend(1 + len(g.Neighbors(v))) {
			return nil, 0
		}
	}
	return numberGroups(twin)
}

// numberGroups overwrites link with the group of each vertex. A vertex joins the
// group of its link if that is an earlier vertex, and else starts one.
func numberGroups(link []int32) (group []int32, groups int) {
	for v, u := range link {
		if int(u) < v {
			link[v] = link[u]
		} else {
			link[v] = int32(groups)
			groups++
		}
	}
	return link, groups
}
