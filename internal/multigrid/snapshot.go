package multigrid

// copySource returns src as a Matrix.
func copySource(src Source, bandwidth int, t *team) (*Matrix, error) {
	n, _ := src.Dims()
	rows := newPartition(n, int(src.Work(n))/n)
	if !rows.suits(src) {
		return copyRows(newSnapshot(src, t).doRows, rows, bandwidth, t)
	}
	a, err := copyRows(src.DoRows, rows, bandwidth, t)
	if err == nil {
		a.source = src
	}
	return a, err
}

// snapshot holds the rows of a Source that is slow to read in short ranges.
type snapshot struct {
	// Row i is in part i/size, from ends[i−1] or the part's start up to ends[i].
	size  int
	parts []entries
	ends  []uint32
}

func newSnapshot(src Source, t *team) *snapshot {
	n, _ := src.Dims()
	size := src.NextCut(1 << 12)
	s := &snapshot{size: size, parts: make([]entries, (n+size-1)/size), ends: zeros[uint32](n)}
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

func (s *snapshot) doRows(lo, hi int, fn func(i int, col []int32, val []float64)) {
	for i := lo; i < hi; i++ {
		part, first, end := &s.parts[i/s.size], uint32(0), s.ends[i]
		if i%s.size != 0 {
			first = s.ends[i-1]
		}
		fn(i, part.offset[first:end], part.val[first:end])
	}
}
