package multigrid

// NetForces adds up force over the regions that the coarse unknowns stand for, on
// all levels and whatever is fixed. It overwrites force with a positive number
// for each unknown in a region whose sum is positive, and else with one that is not.
// The hierarchy must have a single mode.
func (h *Hierarchy) NetForces(force []float64) {
	fine := h.levels[0]
	if fine.coarser == nil {
		clear(force)
		return
	}
	fine.b = force
	for _, l := range h.levels[1:] {
		l.loop.Each((*level).addUpForces)
	}
	for l := h.levels[len(h.levels)-1]; l != nil; l = l.finer {
		l.loop.Each((*level).markRegions)
	}
	fine.b = nil
}

func (l *level) addUpForces(lo, hi int) {
	for i := lo; i < hi; i++ {
		l.b[i] = gatherPositive(l.finer.p.column(i), l.finer.b)
	}
}

// markRegions replaces the sums by 1 where they are positive or most of the
// coarser regions around are marked, and by −1 elsewhere.
func (l *level) markRegions(lo, hi int) {
	for i := lo; i < hi; i++ {
		mark := -1.0
		if l.b[i] > 0 && l.finer != nil || l.coarser != nil && gatherPositive(l.p.row(i), l.coarser.b) > 0 {
			mark = 1
		}
		l.b[i] = mark
	}
}

// gatherPositive is gather without the negative weights, which would turn a force round.
func gatherPositive(row []weight, x []float64) (sum float64) {
	for _, w := range row {
		if w.value > 0 {
			sum += float64(w.value) * x[w.index]
		}
	}
	return sum
}
