package multigrid

import "slices"

// workspace holds a row of PᵀA and one of PᵀAP while they are added up.
type workspace struct{ fine, coarse *accumulator }

// workspaceFor returns a maker of workspaces that are just wide enough.
func (p *prolongator) workspaceFor(a *Matrix) func() *workspace {
	fine := 0
	for j := range p.coarse {
		if column := p.column(j); len(column) > 0 {
			fine = max(fine, int(column[len(column)-1].index-column[0].index))
		}
	}
	fine = min(fine+2*a.bandwidth+1, a.n)
	coarse := 1
	for first := range p.chunks {
		least, most := p.chunks[first].least, p.chunks[first].most
		for _, w := range p.chunks[first:min(first+fine>>p.shift+2, len(p.chunks))] {
			least, most = min(least, w.least), max(most, w.most)
		}
		coarse = max(coarse, int(most)-int(least)+1)
	}
	return func() *workspace { return &workspace{newAccumulator(fine), newAccumulator(coarse)} }
}

// galerkinRow adds row j of PᵀAP to w.coarse, with P cut off at the fixed
// unknowns. It returns how many entries it has read.
func (l *level) galerkinRow(w *workspace, j int) (work int) {
	for _, r := range l.p.column(j) {
		if !l.fixed[r.index] {
			offsets, val := l.a.Row(int(r.index))
			w.fine.addRow(float64(r.value), r.index, offsets, val)
			work += len(val)
		}
	}
	for _, i := range w.fine.drain() {
		if v := w.fine.take(i); !l.fixed[i] {
			row := l.p.row(int(i))
			w.coarse.addWeights(v, row)
			work += len(row)
		}
	}
	return work
}

// sampleGalerkin estimates the entries of PᵀAP, and the work of forming it.
func (l *level) sampleGalerkin() (entries, work float64) {
	const samples = 61
	w := <-l.workspaces
	for k := range samples {
		work += float64(l.galerkinRow(w, (2*k+1)*l.p.coarse/(2*samples)))
		for _, j := range w.coarse.drain() {
			w.coarse.take(j)
			entries++
		}
	}
	l.workspaces <- w
	return entries * float64(l.p.coarse) / samples, work * float64(l.p.coarse) / samples
}

// galerkin returns PᵀAP, whose rows have about rowLength entries. Zeros are kept,
// so that the pattern serves for any fixed unknowns.
func (l *level) galerkin(rowLength int) *Matrix {
	c := newMatrix(newPartition(l.p.coarse, rowLength), l.a.team)
	bandwidths, spare := make([]int, c.count()), newLender(c.team, newEntries)
	total, _ := c.sum(func(lo, hi int) (total, _ float64) {
		w, e, bandwidth := <-l.workspaces, <-spare, 0
		e.reset()
		for i := lo; i < hi; i++ {
			c.rows[i].first = uint32(len(e.val))
			w.coarse.add(int32(i), 0)
			l.galerkinRow(w, i)
			for _, j := range w.coarse.drain() {
				e.add(j-int32(i), w.coarse.take(j))
				bandwidth = max(bandwidth, int(j)-i, i-int(j))
			}
			c.rows[i].end = uint32(len(e.val))
		}
		c.chunks[lo>>c.shift] = e.keptIn(&c.store)
		bandwidths[lo>>c.shift], total = bandwidth, float64(len(e.val))
		l.workspaces <- w
		spare <- e
		return total, 0
	})
	c.entries = int(total)
	c.setBandwidth(slices.Max(bandwidths))
	c.each(c.arrange)
	return c
}

// arrange puts rows that start with their diagonal in the order of a sweep.
func (a *Matrix) arrange(lo, hi int) {
	for i := lo; i < hi; i++ {
		offsets, val := a.Row(i)
		earlier := 0
		swap := func(k int) {
			offsets[earlier], offsets[k] = offsets[k], offsets[earlier]
			val[earlier], val[k] = val[k], val[earlier]
		}
		for k, offset := range offsets {
			if a.precedes(i+int(offset), i) {
				earlier++
				swap(k)
			}
		}
		swap(0)
		a.rows[i].diagonal = a.rows[i].first + uint32(earlier)
	}
}
