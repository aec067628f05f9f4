package multigrid

import "math/bits"

// accumulator adds up a sparse row whose columns lie within a known span. It
// wraps them around, so that it stays in cache however wide the matrix is.
type accumulator struct {
	slots []slot
	mask  int32
	// The first count of columns have been met, and have the current stamp.
	columns []int32
	count   int
	stamp   uint32
}

type slot struct {
	sum   float64
	stamp uint32
}

func newAccumulator(span int) *accumulator {
	size := 1 << bits.Len(uint(span-1))
	return &accumulator{slots: zeros[slot](size), mask: int32(size - 1), columns: zeros[int32](size + 1), stamp: 1}
}

func (a *accumulator) add(j int32, v float64) {
	s := &a.slots[j&a.mask]
	a.columns[a.count] = j
	if s.stamp != a.stamp {
		a.count++
	}
	s.sum, s.stamp = s.sum+v, a.stamp
}

// addRow adds factor·val[k] in the columns i + offsets[k].
func (a *accumulator) addRow(factor float64, i int32, offsets []int32, val []float64) {
	slots, columns, mask, count, stamp := &a.slots[0], &a.columns[0], a.mask, a.count, a.stamp
	val = val[:len(offsets)]
	for k, offset := range offsets {
		s := at(slots, (i+offset)&mask)
		*at(columns, count) = i + offset
		count += differ(s.stamp, stamp)
		s.sum, s.stamp = s.sum+factor*val[k], stamp
	}
	a.count = count
}

// addWeights adds factor times a row of a prolongator.
func (a *accumulator) addWeights(factor float64, row []weight) {
	slots, columns, mask, count, stamp := &a.slots[0], &a.columns[0], a.mask, a.count, a.stamp
	for _, w := range row {
		s := at(slots, w.index&mask)
		*at(columns, count) = w.index
		count += differ(s.stamp, stamp)
		s.sum, s.stamp = s.sum+factor*float64(w.value), stamp
	}
	a.count = count
}

// differ compiles to no branch, which would be mispredicted half of the time.
func differ(a, b uint32) int {
	if a != b {
		return 1
	}
	return 0
}

// drain ends the row and returns its columns, each of which must be taken before
// the next is begun.
func (a *accumulator) drain() []int32 {
	columns := a.columns[:a.count]
	if a.count, a.stamp = 0, a.stamp+1; a.stamp == 0 {
		for i := range a.slots {
			a.slots[i].stamp = 0
		}
		a.stamp = 1
	}
	return columns
}

// take returns the sum in column j, and clears it.
func (a *accumulator) take(j int32) (sum float64) {
	s := &a.slots[j&a.mask]
	sum, s.sum = s.sum, 0
	return sum
}
