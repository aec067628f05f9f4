package ordering

import (
	"math/rand/v2"
	"slices"
)

// between is the side of the separator's vertices. The other sides are 0 and 1.
const between = 2

const (
	// coarsestSize is the number of vertices at which coarsening ends.
	coarsestSize = 60
	// seeds is how many separators are grown on the coarsest graph.
	seeds = 4
	// Once a graph has shrunk by the factor restartShrink, further coarsening is cheap, and
	// is tried restarts times.
	restartShrink = 24
	restarts      = 3
)

// separator finds vertex separators by the multilevel scheme of Karypis and Kumar
// (SIAM J. Sci. Comput. 20, 1998): it coarsens the graph, separates the coarsest,
// and improves the separator on each finer graph.
type separator struct {
	meter *Meter
	rng   *rand.Rand
	refiner
}

// cut is a separator and the two sides that it leaves.
type cut struct {
	side   []uint8
	weight [3]int32
}

// badness prefers a light separator, and then even sides.
func (c *cut) badness() float64 {
	return (float64(c.weight[between]) + 0.5) * (1/(float64(c.weight[0])+0.5) + 1/(float64(c.weight[1])+0.5))
}

// separate returns the side of each vertex, or anything if the meter gives up.
func (s *separator) separate(g *weighted) []uint8 {
	s.reserve(g.Len())
	return s.throughCoarser(g, g.Len()/restartShrink).side
}

// throughCoarser separates g. It restarts from the first graph of at most restartSize vertices.
func (s *separator) throughCoarser(g *weighted, restartSize int) cut {
	switch n := g.Len(); {
	case n <= coarsestSize:
		return s.bestOf(seeds, func() cut { return s.grow(g) })
	case n <= restartSize:
		return s.bestOf(restarts, func() cut { return s.throughCoarser(g, 0) })
	}
	group, groups := g.groupPairs(g.total/(coarsestSize/2), s.rng, s.meter)
	if s.meter.Err() != nil {
		return cut{}
	}
	if groups > g.Len()-g.Len()/10 {
		return s.bestOf(seeds, func() cut { return s.grow(g) })
	}
	coarse := g.contract(group, groups, s.meter)
	if s.meter.Err() != nil {
		return cut{}
	}
	c := s.throughCoarser(coarse, restartSize)
	if s.meter.Err() != nil {
		return cut{}
	}
	side := make([]uint8, g.Len())
	for v := range side {
		side[v] = c.side[group[v]]
	}
	c.side = side
	s.refine(g, &c, s.meter)
	return c
}

func (s *separator) bestOf(tries int, find func() cut) cut {
	best := find()
	for ; tries > 1 && s.meter.Err() == nil; tries-- {
		if c := find(); c.badness() < best.badness() {
			best = c
		}
	}
	return best
}

// grow searches breadth first from a random vertex until side 0 is as heavy as
// side 1. The vertices in the queue separate them.
func (s *separator) grow(g *weighted) cut {
	n := g.Len()
	c := cut{side: slices.Repeat([]uint8{1}, n), weight: [3]int32{1: g.total}}
	queue := make([]int32, 0, n)
	reach := func(v int32) {
		if c.side[v] == 1 {
			c.move(g, v, between)
			queue = append(queue, v)
		}
	}
	for seed := s.rng.IntN(n); c.weight[0] < c.weight[1]; queue = queue[1:] {
		for ; len(queue) == 0; seed = (seed + 1) % n {
			reach(int32(seed))
		}
		c.move(g, queue[0], 0)
		for _, u := range g.Neighbors(queue[0]) {
			reach(u)
		}
		if s.meter.Spend(2 + len(g.Neighbors(queue[0]))) {
			return c
		}
	}
	s.refine(g, &c, s.meter)
	return c
}

func (c *cut) move(g *weighted, v int32, to uint8) {
	c.weight[c.side[v]] -= g.weight[v]
	c.weight[to] += g.weight[v]
	c.side[v] = to
}
