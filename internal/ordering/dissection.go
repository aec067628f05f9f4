package ordering

import "math/rand/v2"

const (
	// A part is left to minimum degree once it has at most leafSize vertices, or
	// 1/leaves of them all. Smaller separators hardly change the work.
	leafSize = 120
	leaves   = 200
	// topStage is the stage of the hubs, and each separator's is one below the last.
	topStage = 40
)

// NestedDissection returns an order in which each small separator of the graph
// follows the two parts that it separates (George, SIAM J. Numer. Anal. 10, 1973).
// Within those bounds it is a minimum degree order. It takes several times as long
// as [MinimumDegree], and is better on most large meshes.
func NestedDissection(g *Graph, meter *Meter) ([]int32, error) {
	whole := newWeighted(g)
	group, groups := whole.groupTwins(meter)
	if meter.Err() != nil {
		return nil, meter.Err()
	}
	compressed := whole.contract(group, groups, meter)
	if meter.Err() != nil {
		return nil, meter.Err()
	}
	d := dissection{
		separator: separator{meter: meter, rng: rand.New(rand.NewPCG(1, 1))},
		stage:     make([]uint8, groups), leafSize: max(leafSize, groups/leaves),
	}
	// Hubs would be in the first separator anyway, and they spoil the coarse graphs.
	side, names, longest := make([]uint8, groups), make([]int32, groups), int(hubLength(&compressed.Graph))
	for v := range int32(groups) {
		if names[v] = v; len(compressed.Neighbors(v)) > longest {
			side[v] = between
		}
	}
	d.divide(compressed, names, side, topStage)
	if meter.Err() != nil {
		return nil, meter.Err()
	}
	stage := make([]uint8, g.Len())
	for v := range stage {
		stage[v] = d.stage[group[v]]
	}
	return stagedMinimumDegree(g, stage, meter)
}

// dissection gives the vertices of each separator a later stage than its parts.
type dissection struct {
	separator
	stage    []uint8
	leafSize int
}

// divide puts the separator of g in the given stage, and dissects the two sides.
// names holds the number of each vertex in the whole graph.
func (d *dissection) divide(g *weighted, names []int32, side []uint8, stage uint8) {
	var sizes [3]int
	for v, s := range side {
		if sizes[s]++; s == between {
			d.stage[names[v]] = stage
		}
	}
	for s := range uint8(between) {
		if sizes[s] <= d.leafSize || stage == 1 {
			continue
		}
		part, members := g.induce(side, s, d.meter)
		if d.meter.Err() != nil {
			return
		}
		for i, v := range members {
			members[i] = names[v]
		}
		if halves := d.separate(part); d.meter.Err() == nil {
			d.divide(part, members, halves, stage-1)
		}
	}
}
