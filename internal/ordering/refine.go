package ordering

import "slices"

const (
	// heaviestSide is the most of the weight that refining gives to one side.
	heaviestSide = 0.65
	// A sweep ends after so many moves without a better cut, or after three for
	// each vertex of the separator.
	patience  = 300
	maxSweeps = 20
)

// refiner improves a cut in the manner of Fiduccia and Mattheyses. A sweep moves
// vertices of the separator to one side, which draws their neighbours on the other
// side into it. It takes the best move even at a loss, and returns to the best cut.
type refiner struct {
	// gain holds, for the separator's vertices, by how much their move would lighten it.
	gain []int32
	// members lists the separator, and during a sweep also what has left it.
	members []int32
	queue   gainQueue
	// undo lists the moves since the best cut.
	undo []change
}

type change struct {
	vertex int32
	from   uint8
}

func (r *refiner) reserve(vertices int) {
	if len(r.gain) < vertices {
		r.gain = make([]int32, vertices)
	}
}

func (r *refiner) refine(g *weighted, c *cut, meter *Meter) {
	r.members = r.members[:0]
	for v, side := range c.side {
		if side == between {
			r.members = append(r.members, int32(v))
		}
	}
	var to uint8
	if c.weight[1] < c.weight[0] {
		to = 1
	}
	for sweeps, fruitless := 0, 0; sweeps < maxSweeps && fruitless < 2 && meter.Err() == nil; sweeps++ {
		before := c.badness()
		r.sweep(g, c, to, meter)
		if fruitless++; c.badness() < before {
			fruitless = 0
		}
		to = 1 - to
	}
}

func (r *refiner) sweep(g *weighted, c *cut, to uint8, meter *Meter) {
	r.queue.clear()
	r.undo = r.undo[:0]
	for _, v := range r.members {
		if meter.Spend(r.enqueue(g, c, v, 1-to)) {
			return
		}
	}
	best, heaviest, allowed := c.badness(), int32(heaviestSide*float64(g.total)), min(patience, 3*len(r.members))
	for fruitless := 0; fruitless < allowed; {
		v := r.queue.pop()
		if v == none {
			break
		}
		// Gains only rise, so the outdated entries of a vertex come after it has moved.
		if c.side[v] != between {
			continue
		}
		if c.weight[to]+g.weight[v] > heaviest || meter.Spend(r.shift(g, c, v, to)) {
			break
		}
		if fruitless++; c.badness() < best {
			best, fruitless, r.undo = c.badness(), 0, r.undo[:0]
		}
	}
	for _, u := range slices.Backward(r.undo) {
		c.move(g, u.vertex, u.from)
	}
	r.members = slices.DeleteFunc(r.members, func(v int32) bool { return c.side[v] != between })
}

// enqueue queues the move of v away from the other side, and returns its work.
func (r *refiner) enqueue(g *weighted, c *cut, v int32, other uint8) (work int) {
	gain, neighbors := g.weight[v], g.Neighbors(v)
	for _, u := range neighbors {
		if c.side[u] == other {
			gain -= g.weight[u]
		}
	}
	r.gain[v] = gain
	r.queue.push(v, gain)
	return 4 + len(neighbors)
}

// shift moves v out of the separator, and returns its work.
func (r *refiner) shift(g *weighted, c *cut, v int32, to uint8) (work int) {
	other := 1 - to
	c.move(g, v, to)
	r.undo = append(r.undo, change{v, between})
	for _, u := range g.Neighbors(v) {
		if c.side[u] != other {
			continue
		}
		c.move(g, u, between)
		r.undo, r.members = append(r.undo, change{u, other}), append(r.members, u)
		work += 2 * r.enqueue(g, c, u, other)
		for _, t := range g.Neighbors(u) {
			if c.side[t] == between {
				r.gain[t] += g.weight[u]
				r.queue.push(t, r.gain[t])
			}
		}
	}
	return work + 8 + len(g.Neighbors(v))
}

// gainQueue yields the vertex of the highest gain, and among equals the latest.
type gainQueue struct {
	// heap holds a gain in the upper half of each key, and an index into pushed in the lower.
	heap   []int64
	pushed []int32
}

func (q *gainQueue) clear() { q.heap, q.pushed = q.heap[:0], q.pushed[:0] }

func (q *gainQueue) push(v, gain int32) {
	key, i := int64(gain)<<32|int64(len(q.pushed)), len(q.heap)
	q.heap, q.pushed = append(q.heap, key), append(q.pushed, v)
	for ; i > 0 && q.heap[(i-1)/2] < key; i = (i - 1) / 2 {
		q.heap[i] = q.heap[(i-1)/2]
	}
	q.heap[i] = key
}

// pop returns none if the queue is empty.
func (q *gainQueue) pop() int32 {
	heap, last := q.heap, len(q.heap)-1
	if last < 0 {
		return none
	}
	top, key, i := heap[0], heap[last], 0
	for child := 1; child < last; i, child = child, 2*child+1 {
		if heap[child+1] > heap[child] {
			child++
		}
		if heap[child] <= key {
			break
		}
		heap[i] = heap[child]
	}
	heap[i], q.heap = key, heap[:last]
	return q.pushed[uint32(top)]
}
