package locality

import (
	"slices"

	"github.com/varineq/varineq/sparse"
)

// Permuter gives the rows of a matrix whose unknowns are put in an order. Once it
// has seen a pattern it allocates nothing. It is not safe for concurrent use.
type Permuter struct {
	order, places Order

	// A batch of the rows from first on, and where each starts.
	first int
	start []int
	col   []int32
	val   []float64
	keys  []uint64
	moved []float64
}

// NewPermuter returns a Permuter for an order.
func NewPermuter(order Order) *Permuter { return &Permuter{order: order, places: order.Inverse()} }

// Forget must come between the rows of one matrix and those of another.
func (p *Permuter) Forget() { p.start = p.start[:0] }

// Row returns row i of the reordered a. The slices serve until the next call.
func (p *Permuter) Row(a *sparse.CSR, i int) (col []int32, val []float64) {
	if i < p.first || i+1 >= p.first+len(p.start) {
		p.load(a, i)
	}
	from, to := p.start[i-p.first], p.start[i-p.first+1]
	return p.col[from:to], p.val[from:to]
}

// load reads a batch in steps, each of which lets its cache misses overlap.
func (p *Permuter) load(a *sparse.CSR, first int) {
	const batch = 64
	start, col, val := a.Raw()
	rows := p.order[first:min(first+batch, len(p.order))]
	var from [batch]int64
	p.first, p.start = first, append(p.start[:0], 0)
	for k, i := range rows {
		from[k], p.start = start[i], append(p.start, p.start[k]+int(start[i+1]-start[i]))
	}
	count := p.start[len(rows)]
	p.col, p.val = slices.Grow(p.col[:0], count)[:count], slices.Grow(p.val[:0], count)[:count]
	for k := range rows {
		copy(p.col[p.start[k]:p.start[k+1]], col[from[k]:])
		copy(p.val[p.start[k]:p.start[k+1]], val[from[k]:])
	}
	for k, j := range p.col {
		p.col[k] = p.places[j]
	}
	for k := range rows {
		p.sort(p.col[p.start[k]:p.start[k+1]], p.val[p.start[k]:p.start[k+1]])
	}
}

func (p *Permuter) sort(col []int32, val []float64) {
	const short = 16
	if len(col) <= short {
		// Counting the lower columns takes no branch that could be guessed wrong.
		var oldCol [short]int32
		var oldVal [short]float64
		old := oldCol[:copy(oldCol[:], col)]
		copy(oldVal[:], val)
		for k, j := range old {
			var rank uint32
			for _, other := range old {
				rank += uint32(other-j) >> 31
			}
			col[rank], val[rank] = j, oldVal[k]
		}
		return
	}
	p.keys, p.moved = p.keys[:0], append(p.moved[:0], val...)
	for k, j := range col {
		p.keys = append(p.keys, uint64(j)<<32|uint64(k))
	}
	slices.Sort(p.keys)
	for k, key := range p.keys {
		col[k], val[k] = int32(key>>32), p.moved[uint32(key)]
	}
}
