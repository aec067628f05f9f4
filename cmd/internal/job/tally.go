package job

// tally counts the entries in the rows, or the columns, of a matrix, in a bounded
// number of bins.
type tally struct {
	binSize int
	counts  []int64
}

func newTally(n int) *tally {
	const mostBins = 1 << 20
	binSize := n/mostBins + 1
	return &tally{binSize, make([]int64, n/binSize+2)}
}

func (t *tally) add(indices []int32) {
	for _, i := range indices {
		t.counts[int(i)/t.binSize+1]++
	}
}

// finish ends the counting.
func (t *tally) finish() {
	for bin := 1; bin < len(t.counts); bin++ {
		t.counts[bin] += t.counts[bin-1]
	}
}

// before returns about how many of the indices are below i, after finish.
func (t *tally) before(i int) int64 { return t.counts[(i+t.binSize-1)/t.binSize] }
