package multilevel

import (
	"bytes"
	"crypto/subtle"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/multigrid"
)

// front frees at once the unknowns that Newton's method would free one layer a
// round. The force that pulls on the edge of the contact region is passed inward,
// as a sandpile topples, until the forces that press there have used it up. That
// needs a single mode, along which forces add up.
type front struct {
	*newton
	edges *multigrid.Loop[*front]
	mode  entries
	// force is F with what has been passed on.
	force  []float64
	queue  []int32
	queued []bool
}

// frontBytes is the memory of a front for each unknown.
const frontBytes = 5

func (f *front) init(m *newton) {
	if f.newton, f.mode = m, m.hierarchy.Mode(); f.mode != nil {
		n := m.a.Dim()
		f.edges, f.queue, f.queued = multigrid.NewLoop(f, m.a), huge.Make[int32](0, n), make([]bool, n)
	}
}

// markEdge queues the free unknowns that have a fixed neighbour.
func (f *front) markEdge(lo, hi int) {
	copy(f.force[lo:hi], f.g[lo:hi])
	f.a.Spread(f.queued, f.fixed, lo, hi)
	queued := multigrid.Flags(f.queued[lo:hi])
	// A fixed unknown is its own fixed neighbour, so this leaves the free ones.
	subtle.XORBytes(queued, queued, multigrid.Flags(f.fixed[lo:hi]))
}

func (f *front) advance() {
	f.force = f.step
	f.edges.Each((*front).markEdge)
	f.queue = f.queue[:0]
	for i, marks := 0, multigrid.Flags(f.queued); ; i++ {
		gap := bytes.IndexByte(marks[i:], 1)
		if gap < 0 {
			break
		}
		i += gap
		f.queue = append(f.queue, int32(i))
	}
	for head := 0; head < len(f.queue); head++ {
		// Where no neighbour is fixed any more, the force goes sideways.
		i := int(f.queue[head])
		if f.queued[i] = false; !f.topple(i, f.fixed) {
			f.topple(i, f.queued)
		}
	}
}

// pull returns the strength of the entry v at (i, j), in the units of the mode.
func (f *front) pull(i, j int, v float64) float64 { return -f.mode.at(i) * v * f.mode.at(j) }

// topple shares the force on unknown i among those of its neighbours that are
// takers, and reports whether there are any.
func (f *front) topple(i int, takers []bool) bool {
	offsets, val := f.a.Row(i)
	total := 0.0
	for k, offset := range offsets {
		if j := i + int(offset); takers[j] {
			total += max(f.pull(i, j, val[k]), 0)
		}
	}
	if !(total > 0) {
		return false
	}
	share := f.force[i] * f.mode.at(i) / total * f.mode.at(i)
	for k, offset := range offsets {
		j := i + int(offset)
		if !takers[j] || f.pull(i, j, val[k]) <= 0 {
			continue
		}
		f.force[j] -= share * val[k]
		if f.fixed[j] && (f.force[j] < 0) != (f.g[j] < 0) && f.lower.at(j) < f.upper.at(j) && f.a.Diagonal(j) > 0 {
			f.fixed[j], f.queued[j] = false, true
			f.queue = append(f.queue, int32(j))
		}
	}
	return true
}
