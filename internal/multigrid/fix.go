package multigrid

import (
	"bytes"
	"crypto/subtle"
)

// Fix holds the marked unknowns at zero from now on, and frees the others. Those
// of empty rows must be marked. It returns how many have switched.
func (h *Hierarchy) Fix(fixed []bool) (switched int) {
	fine := h.levels[0]
	fine.wanted = fixed
	count, _ := fine.loop.Sum((*level).adopt)
	if fine.wanted = nil; count == 0 {
		return 0
	}
	fine.loop.Each((*level).touch)
	h.refresh()
	return int(count)
}

// Renew gives a built hierarchy the values of src, and keeps its prolongators,
// which may suit them less. It reports whether that could be done, as it cannot if
// an entry has come or gone. If not, the hierarchy is of no more use.
func (h *Hierarchy) Renew(src Source) bool {
	fine := h.levels[0]
	if fine.a.source == nil || !fine.a.suits(src) {
		return false
	}
	h.source, fine.a.source = src, src
	if _, faults := fine.loop.Sum((*level).copyAgain); faults > 0 {
		return false
	}
	h.refresh()
	for _, l := range h.levels {
		l.chooseSweep()
	}
	return fine.relaxation >= leastRelaxation
}

func (l *level) copyAgain(lo, hi int) (count, faults float64) {
	for i := lo; i < hi; i++ {
		l.changed[i] = true
	}
	return l.a.copyChunk(l.a.source.DoRows, lo, hi)
}

// refresh brings the coarse levels up to date with the changed rows of the finest.
func (h *Hierarchy) refresh() {
	for _, l := range h.levels[1:] {
		l.loop.Each((*level).refresh)
	}
	if l := h.levels[len(h.levels)-1]; l.factors != nil {
		l.factors.factor(l.a, l.fixed)
	}
}

func (l *level) adopt(lo, hi int) (_, _ float64) {
	fixed, wanted, switched := Flags(l.fixed[lo:hi]), Flags(l.wanted[lo:hi]), Flags(l.switched[lo:hi])
	subtle.XORBytes(switched, fixed, wanted)
	copy(fixed, wanted)
	count := bytes.Count(switched, []byte{1})
	l.chunkSwitched[lo>>l.a.shift] = count > 0
	return float64(count), 0
}

// touch marks the rows of the finest level that have an entry in a column that
// was fixed or freed.
func (l *level) touch(lo, hi int) {
	a := l.a
	for chunk := max(lo-a.bandwidth, 0) >> a.shift; chunk <= min(hi+a.bandwidth, a.n-1)>>a.shift; chunk++ {
		if l.chunkSwitched[chunk] {
			a.Spread(l.changed, l.switched, lo, hi)
			return
		}
	}
	clear(l.changed[lo:hi])
}

// refresh forms those rows of a coarse level again that depend on a changed row
// of the finer one. Each is formed whole, so no bit depends on earlier changes.
func (l *level) refresh(lo, hi int) {
	fine := l.finer
	w := <-fine.workspaces
	for i := lo; i < hi; i++ {
		if l.changed[i] = anyMarked(fine.p.column(i), fine.changed); !l.changed[i] {
			continue
		}
		fine.galerkinRow(w, i)
		w.coarse.drain()
		offsets, val := l.a.Row(i)
		for k, offset := range offsets {
			val[k] = w.coarse.take(int32(i) + offset)
		}
		l.fixed[i] = !(l.a.Diagonal(i) > 0)
	}
	fine.workspaces <- w
}

func anyMarked(column []weight, marked []bool) bool {
	for _, w := range column {
		if marked[w.index] {
			return true
		}
	}
	return false
}
