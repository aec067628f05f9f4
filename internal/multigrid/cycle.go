package multigrid

// level is one matrix of a hierarchy, with what a cycle needs on it.
type level struct {
	a              *Matrix
	loop           *Loop[*level]
	finer, coarser *level
	// p interpolates from the coarser level. The coarsest has none, and has
	// factors instead unless the smoother is enough.
	p          *prolongator
	workspaces lender[workspace]
	factors    *denseLU
	// relaxation is the ω of the sweeps, and visits how often a cycle on the finer
	// level comes here.
	relaxation float64
	visits     int
	// skew is the size of the convection, as skewOf gives it.
	skew float64
	// window is how many rows a sweep takes at once, or 0 for one.
	window int
	// diagonal, if not 0, is that of all rows.
	diagonal float64

	// fixed marks the unknowns that are held at zero. On a coarse level those are
	// the ones that interpolate to fixed unknowns only.
	fixed, wanted []bool
	// changed marks the rows that the last Fix has altered. On the finest level,
	// switched marks the unknowns that it has fixed or freed.
	changed, switched, chunkSwitched []bool

	// A cycle solves A·x = b roughly, and keeps the residual in r.
	x, b, r []float64
}

func newLevel(a *Matrix) *level {
	l := &level{a: a, visits: 1, fixed: zeros[bool](a.n), changed: zeros[bool](a.n)}
	l.loop = NewLoop(l, a)
	l.chooseSweep()
	a.each(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			l.fixed[i] = !(a.Diagonal(i) > 0)
		}
	})
	return l
}

func (l *level) chooseSweep() {
	// Gauss-Seidel needs damping where convection outweighs diffusion.
	l.skew = skewOf(l.a)
	if l.relaxation, l.window = 1/max(1, l.skew+0.5), windowFor(l.a); l.window > 0 {
		l.diagonal = commonDiagonal(l.a)
	}
}

// cycle improves x, or sets it if fresh, by a sweep, a coarse correction and a
// sweep back. For a symmetric matrix it is a symmetric operator.
func (l *level) cycle(fresh bool) {
	switch {
	case l.factors != nil:
		l.factors.solve(l.x, l.b)
		return
	case l.window > 0:
		if fresh {
			l.loop.Each((*level).clearX)
		}
		l.loop.Sweep(Forward, (*level).windowsForward)
		l.loop.Each((*level).windowsResidual)
	case fresh:
		l.loop.Sweep(Forward, (*level).sweepFromZero)
		l.loop.Each((*level).residualFromZero)
	default:
		l.loop.Sweep(Forward, (*level).sweepForward)
		l.loop.Each((*level).residual)
	}
	if c := l.coarser; c != nil {
		c.loop.Each((*level).restrict)
		for visit := range c.visits {
			c.cycle(visit == 0)
		}
		l.loop.Each((*level).prolong)
	}
	if l.window > 0 {
		l.loop.Sweep(Backward, (*level).windowsBackward)
	} else {
		l.loop.Sweep(Backward, (*level).sweepBackward)
	}
}

// chunk returns what the loops below read of the rows from lo up to hi.
func (l *level) chunk(lo, hi int) (rows []extent, fixed []bool, x, b []float64) {
	return l.a.rows[lo:hi], l.fixed[lo:hi], l.x[lo:hi], l.b[lo:hi]
}

// sweepFromZero is sweepForward from x = 0, which needs half of each row.
func (l *level) sweepFromZero(lo, hi int) {
	c, omega := l.a.cursor(lo), l.relaxation
	rows, fixed, x, b := l.chunk(lo, hi)
	for k := range len(rows) + len(rows)%2 {
		switch i, ok := Turn(k, len(rows)); {
		case !ok:
		case fixed[i]:
			x[i] = 0
		default:
			row := rows[i]
			x[i] = omega / c.value(row.diagonal) * (b[i] - c.dot(row.first, row.diagonal, &x[i]))
		}
	}
}

// residualFromZero is residual after sweepFromZero, which needs the other half.
func (l *level) residualFromZero(lo, hi int) {
	c, left, r := l.a.cursor(lo), 1/l.relaxation-1, l.r[lo:hi]
	rows, fixed, x, _ := l.chunk(lo, hi)
	for i, row := range rows {
		if fixed[i] {
			r[i] = 0
			continue
		}
		r[i] = left*c.value(row.diagonal)*x[i] - c.dot(row.diagonal+1, row.end, &x[i])
	}
}

func (l *level) sweepForward(lo, hi int) {
	c, omega := l.a.cursor(lo), l.relaxation
	rows, fixed, x, b := l.chunk(lo, hi)
	for k := range len(rows) + len(rows)%2 {
		if i, ok := Turn(k, len(rows)); ok && !fixed[i] {
			row := rows[i]
			x[i] += omega / c.value(row.diagonal) * (b[i] - c.dot(row.first, row.end, &x[i]))
		}
	}
}

func (l *level) sweepBackward(lo, hi int) {
	c, omega := l.a.cursor(lo), l.relaxation
	rows, fixed, x, b := l.chunk(lo, hi)
	for k := len(rows) + len(rows)%2 - 1; k >= 0; k-- {
		if i, ok := Turn(k, len(rows)); ok && !fixed[i] {
			row := rows[i]
			x[i] += omega / c.value(row.diagonal) * (b[i] - c.dotBack(row.first, row.end, &x[i]))
		}
	}
}

func (l *level) residual(lo, hi int) {
	c, r := l.a.cursor(lo), l.r[lo:hi]
	rows, fixed, x, b := l.chunk(lo, hi)
	for i, row := range rows {
		if r[i] = 0; !fixed[i] {
			r[i] = b[i] - c.dot(row.first, row.end, &x[i])
		}
	}
}

// restrict stores Pᵀr of the finer level in b.
func (l *level) restrict(lo, hi int) {
	p, r := l.finer.p, l.finer.r
	for i := lo; i < hi; i++ {
		if l.b[i] = 0; !l.fixed[i] {
			l.b[i] = gather(p.column(i), r)
		}
	}
}

// prolong adds P·x of the coarser level to x.
func (l *level) prolong(lo, hi int) {
	w, coarse, x := &l.p.chunks[lo>>l.p.shift], l.coarser.x, l.x[lo:hi]
	for i, fixed := range l.fixed[lo:hi] {
		if !fixed {
			x[i] += gather(w.entries[w.start[i]:w.start[i+1]], coarse)
		}
	}
}
