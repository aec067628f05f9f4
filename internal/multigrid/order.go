package multigrid

// scatteredShare is the share of its rows from which a matrix's bandwidth leaves
// its sweeps neither locality nor parallelism.
const scatteredShare = 8

// arranged copies src, in breadth-first order if that narrows its band. Then it
// also returns the row of src that each new row was.
func arranged(src Source, bandwidth int, t *team) (a *Matrix, order []int32, err error) {
	n, _ := src.Dims()
	rows := newPartition(n, int(src.Work(n))/n)
	aligned := rows.suits(src)
	if bandwidth < n/scatteredShare && aligned {
		if a, err = copyRows(src.DoRows, rows, bandwidth, t); err == nil {
			a.source = src
		}
		return a, nil, err
	}
	s := newSnapshot(src, t)
	p := s.breadthFirst(t)
	if 2*p.bandwidth > bandwidth {
		if a, err = copyRows(s.doRows, rows, bandwidth, t); err == nil && aligned {
			a.source = src
		}
		return a, nil, err
	}
	a, err = copyRows(p.doRows, rows, p.bandwidth, t)
	return a, p.order, err
}

// snapshot holds the rows of a Source so that they can be read in any order.
type snapshot struct {
	// Row i is in part i/size, from ends[i−1] or the part's start up to ends[i].
	size  uint32
	parts []entries
	ends  []uint32
}

func newSnapshot(src Source, t *team) *snapshot {
	n, _ := src.Dims()
	size := src.NextCut(1 << 12)
	s := &snapshot{size: uint32(size), parts: make([]entries, (n+size-1)/size), ends: zeros[uint32](n)}
	store, spare := new(arena), newLender(t, newEntries)
	t.times(len(s.parts), func(k int) {
		e := <-spare
		e.reset()
		src.DoRows(k*size, min((k+1)*size, n), func(i int, col []int32, val []float64) {
			for k, j := range col {
				if val[k] != 0 {
					e.add(j, val[k])
				}
			}
			s.ends[i] = uint32(len(e.val))
		})
		s.parts[k] = e.keptIn(store)
		spare <- e
	})
	return s
}

func (s *snapshot) row(i int32) (col []int32, val []float64) {
	part, first, end := &s.parts[uint32(i)/s.size], uint32(0), s.ends[i]
	if uint32(i)%s.size != 0 {
		first = s.ends[i-1]
	}
	return part.offset[first:end], part.val[first:end]
}

func (s *snapshot) doRows(lo, hi int, fn func(i int, col []int32, val []float64)) {
	for i := lo; i < hi; i++ {
		col, val := s.row(int32(i))
		fn(i, col, val)
	}
}

// permuted renumbers the rows and columns of a matrix.
type permuted struct {
	*snapshot
	// Row order[i] becomes row i, and row j becomes row place[j] − 1.
	order, place []int32
	bandwidth    int
}

// breadthFirst is the order of Cuthill and McKee, without its sorting by degree
// and its search for a good root, which gain less here than they cost.
func (s *snapshot) breadthFirst(t *team) *permuted {
	order, place := zeros[int32](len(s.ends)), zeros[int32](len(s.ends))
	placed, root, bandwidth := 0, 0, 0
	for i := range order {
		if i%pollRows == 0 {
			t.poll()
		}
		if i == placed {
			for place[root] != 0 {
				root++
			}
			order[placed], place[root] = int32(root), int32(placed+1)
			placed++
		}
		col, _ := s.row(order[i])
		for _, j := range col {
			if place[j] == 0 {
				order[placed], place[j] = j, int32(placed+1)
				placed++
			}
			distance := int(place[j]) - 1 - i
			bandwidth = max(bandwidth, distance, -distance)
		}
	}
	return &permuted{s, order, place, bandwidth}
}

// doRows gathers a batch of rows before it passes them on, so that their cache
// misses overlap.
func (p *permuted) doRows(lo, hi int, fn func(i int, col []int32, val []float64)) {
	const batch = 64
	var (
		e    entries
		ends [batch + 1]int
	)
	for ; lo < hi; lo += batch {
		e.reset()
		rows := p.order[lo:min(lo+batch, hi)]
		for k, i := range rows {
			col, val := p.row(i)
			e.offset, e.val = append(e.offset, col...), append(e.val, val...)
			ends[k+1] = len(e.val)
		}
		for k, j := range e.offset {
			e.offset[k] = p.place[j] - 1
		}
		for k := range rows {
			fn(lo+k, e.offset[ends[k]:ends[k+1]], e.val[ends[k]:ends[k+1]])
		}
	}
}
