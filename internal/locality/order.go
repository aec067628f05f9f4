package locality

import (
	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/sparse"
)

// Order lists, for each place, the unknown that comes there.
type Order []int32

// Banded returns a breadth-first order of a square matrix, as Cuthill and McKee's
// is, that keeps each node of size unknowns whole.
func Banded(a *sparse.CSR, size int) Order {
	g := newGraph(a, size)
	nodes := g.rows() / size
	s := search{graph: g, queue: huge.Make[int32](nodes+1, max(nodes+1, g.rows())), marks: make([]uint8, nodes), lengths: make([]uint8, nodes)}
	for node := range int32(nodes) {
		if s.marks[node] == placed {
			continue
		}
		// The last node of a trial lies at the rim, from where the shells are thin.
		if s.marks[node] == unseen {
			end := s.spread(node, tried)
			s.placed = s.spread(s.queue[end-1], placed)
		}
		if s.marks[node] != placed { // the pattern is not symmetric
			s.placed = s.spread(node, placed)
		}
	}
	order := s.queue[:g.rows()]
	if size == 1 {
		sortWindows(order, s.lengths)
	}
	for place := len(order) - 1; place >= 0 && size > 1; place-- {
		order[place] = order[place/size]*int32(size) + int32(place%size)
	}
	return order
}

// The marks of a node, which only rise.
const (
	unseen = iota
	tried
	placed
)

type search struct {
	graph
	// queue starts with the nodes that are placed, and lengths has their counts of entries.
	queue          []int32
	marks, lengths []uint8
	placed         int
	fetched        int32 // keeps the loads that fetch rows ahead
}

// spread gives a mark to all that it can reach from root through lower marks. It
// lists them after the placed nodes, and returns the end of the list.
func (s *search) spread(root int32, mark uint8) (end int) {
	const batch = 32
	queue, marks, size := s.queue, s.marks, uint32(s.size)
	queue[s.placed], marks[root], end = root, mark, s.placed+1
	var rows [batch][]int32
	for head := s.placed; head < end; {
		// Finding several rows before reading any lets their cache misses overlap.
		count := min(end-head, batch)
		for k, node := range queue[head:][:count] {
			rows[k] = s.columns(int(node)*s.size, s.size)
		}
		for k, col := range rows[:count] {
			if s.lengths[head+k] = uint8(min(len(col), longestSorted)); len(col) > 0 {
				s.fetched += col[0] + col[len(col)-1]
			}
		}
		for _, col := range rows[:count] {
			for _, j := range col {
				if size > 1 {
					j = int32(uint32(j) / size)
				}
				// A branch here would be a guess each time.
				old := marks[j]
				isNew := int(uint32(int32(old)-int32(mark)) >> 31)
				queue[end], marks[j], end = j, old+uint8(isNew)*(mark-old), end+isNew
			}
		}
		head += count
	}
	return end
}

// longestSorted is the length from which rows count as equally long.
const longestSorted = 127

// sortWindows sorts each short run of rows by length, so that slices of them need
// little padding.
func sortWindows(order []int32, lengths []uint8) {
	var sorted [256]int32
	for lo := 0; lo < len(order); lo += len(sorted) {
		window := order[lo:min(lo+len(sorted), len(order))]
		var next [longestSorted + 2]int
		for _, length := range lengths[lo:][:len(window)] {
			next[length+1]++
		}
		for length := range longestSorted {
			next[length+1] += next[length]
		}
		for k, i := range window {
			length := lengths[lo+k]
			sorted[next[length]] = i
			next[length]++
		}
		copy(window, sorted[:])
	}
}

// Inverse returns the place of each unknown.
func (o Order) Inverse() Order {
	places := huge.Make[int32](len(o), len(o))
	for place, i := range o {
		places[i] = int32(place)
	}
	return places
}

// Gather stores x in dst in this order.
func (o Order) Gather(dst, x []float64) {
	for place, i := range o {
		dst[place] = x[i]
	}
}

// Scatter undoes Gather.
func (o Order) Scatter(dst, x []float64) {
	for place, i := range o {
		dst[i] = x[place]
	}
}
