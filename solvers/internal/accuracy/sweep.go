package accuracy

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
)

// A large problem of one group is swept in up to mostLanes runs of at least
// laneRows, on all workers. They depend on the problem alone, and so do the bits.
const laneRows, mostLanes = 1 << 15, 64

// lane is a run of blocks, with what a sweep has found in them.
type lane struct {
	*Judge
	lo, hi int
	// found has an entry for each group. In a lone lane it is the Judge's own.
	found []group
	bands [bandCount]sums
	tally
	_ [64]byte // keeps the next lane's sums off this one's cache line
}

// tally holds what concerns all groups together.
type tally struct {
	worst                    worst
	anyStiff, beyondRounding bool
	// terms is the square of Assessment.Terms, in units of the largest.
	terms, energy float64
}

func (t *tally) merge(next *tally) {
	t.worst.include(next.worst.size, next.worst.row, next.worst.rises)
	t.anyStiff, t.beyondRounding = t.anyStiff || next.anyStiff, t.beyondRounding || next.beyondRounding
	t.terms, t.energy = t.terms+next.terms, t.energy+next.energy
}

// sweeper runs a function on all lanes.
type sweeper struct {
	lanes  []lane
	shares []int
	visit  func(*lane)
}

// Run implements pool.Task.
func (s *sweeper) Run(item int) { s.visit(&s.lanes[item]) }

func (j *Judge) cutLanes() {
	e, count := j.e, min(j.e.Dim()/laneRows, mostLanes)
	if count < 2 || e.Groups() != nil || e.Pieces()[0].Spans {
		j.lanes = []lane{{Judge: j, hi: e.Dim(), found: j.groups}}
		return
	}
	for k := range count {
		lo, hi := e.NextBound(k*(e.Dim()/count)), e.Dim()
		if k+1 < count {
			hi = e.NextBound((k + 1) * (e.Dim() / count))
		}
		j.lanes = append(j.lanes, lane{Judge: j, lo: lo, hi: hi, found: make([]group, len(j.groups))})
	}
	for w := range j.workers.Workers() + 1 {
		j.shares = append(j.shares, w*count/j.workers.Workers())
	}
}

// sweep visits all lanes, and adds what they find to the groups and the bands.
func (j *Judge) sweep(visit func(*lane)) (total tally) {
	j.e.Flush()
	for i := range j.lanes {
		l := &j.lanes[i]
		l.tally, l.bands = tally{worst: worst{row: -1}}, [bandCount]sums{}
		for k := 0; k < len(l.found) && j.shares != nil; k++ {
			l.found[k] = group{weakest: math.Inf(1)}
		}
	}
	if j.visit = visit; j.shares == nil {
		visit(&j.lanes[0])
	} else {
		j.workers.Run(&j.sweeper, j.shares)
	}
	total.worst.row = -1
	for i := range j.lanes {
		l := &j.lanes[i]
		total.merge(&l.tally)
		for k := range l.bands {
			j.bands[k].merge(&l.bands[k])
		}
		for k := 0; k < len(l.found) && j.shares != nil; k++ {
			j.groups[k].merge(&l.found[k])
		}
	}
	return total
}

// anywhere reports whether a flag is set in any process.
func anywhere(e *engine.Engine, flag bool) bool {
	if flag {
		return e.MaxOf(1) > 0
	}
	return e.MaxOf(0) > 0
}

// raise is *peak = max(*peak, v), without the cost of passing NaN on.
func raise(peak *float64, v float64) {
	if v > *peak {
		*peak = v
	}
}
