// Package ordering finds orders of elimination that keep the factors of a sparse
// matrix sparse. An order lists the vertices of the matrix's graph, the first
// pivot first, and depends on the graph alone.
package ordering

// Graph is an undirected graph without loops or repeated edges.
type Graph struct {
	start    []int64
	adjacent []int32
}

// NewGraph returns the graph of A + Aᵀ, for a square matrix A whose row i has
// entries in the columns col[start[i]:start[i+1]].
func NewGraph(start []int64, col []int32, meter *Meter) (Graph, error) {
	n := len(start) - 1
	// Vertex v is counted in next[v+2], so that filling leaves its start in next[v].
	next := make([]int64, n+2)
	for i := range n {
		for _, j := range col[start[i]:start[i+1]] {
			if int(j) != i {
				next[i+2]++
				next[j+2]++
			}
		}
		if meter.Spend(int(start[i+1]-start[i]) + 1) {
			return Graph{}, meter.Err()
		}
	}
	for v := range n {
		next[v+2] += next[v+1]
	}
	g := Graph{next[:n+1], make([]int32, next[n+1])}
	for i := range n {
		for _, j := range col[start[i]:start[i+1]] {
			if int(j) != i {
				g.adjacent[next[i+1]], g.adjacent[next[j+1]] = j, int32(i)
				next[i+1]++
				next[j+1]++
			}
		}
		if meter.Spend(int(start[i+1]-start[i]) + 1) {
			return Graph{}, meter.Err()
		}
	}
	g.dropRepeats(meter)
	return g, meter.Err()
}

func (g *Graph) dropRepeats(meter *Meter) {
	seenFrom := make([]int32, g.Len())
	kept := g.adjacent[:0]
	for v := range int32(g.Len()) {
		list := g.Neighbors(v)
		g.start[v] = int64(len(kept))
		for _, u := range list {
			if seenFrom[u] != v+1 {
				seenFrom[u] = v + 1
				kept = append(kept, u)
			}
		}
		if meter.Spend(len(list) / 2) {
			return
		}
	}
	g.start[g.Len()], g.adjacent = int64(len(kept)), kept
}

// Len returns the number of vertices.
func (g *Graph) Len() int { return len(g.start) - 1 }

// Neighbors returns the vertices that share an edge with v, in no particular order.
func (g *Graph) Neighbors(v int32) []int32 { return g.adjacent[g.start[v]:g.start[v+1]] }

// none stands for no vertex.
const none = -1
