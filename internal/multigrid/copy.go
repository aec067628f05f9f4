package multigrid

import "slices"

// rowReader passes the entries of the rows from lo up to hi to fn.
type rowReader func(lo, hi int, fn func(i int, col []int32, val []float64))

// copier copies a chunk of rows into a matrix.
type copier struct {
	a *Matrix
	entries
	visit func(i int, col []int32, val []float64) // add, bound once
	first int
	// compares tells whether the chunk holds an earlier copy.
	compares bool
	// count is the entries so far. faults counts the rows that have no positive
	// diagonal and are not empty, or whose pattern has changed.
	count, faults int
}

// copyRows returns the matrix that read gives, none of whose entries is further than
// bandwidth from the diagonal. Each row must have a positive diagonal or be empty.
func copyRows(read rowReader, rows partition, bandwidth int, t *team) (*Matrix, error) {
	a := newMatrix(rows, t)
	a.setBandwidth(bandwidth)
	a.copiers = newLender(t, func() *copier {
		c := &copier{a: a}
		c.visit = c.add
		return c
	})
	count, faults := a.sum(func(lo, hi int) (float64, float64) { return a.copyChunk(read, lo, hi) })
	if a.entries = int(count); faults > 0 {
		return nil, ErrDiagonal
	}
	// Whichever copier meets the longest chunk next time must have room for it.
	longest := 0
	for range cap(a.copiers) {
		c := <-a.copiers
		longest = max(longest, cap(c.val))
		a.copiers <- c
	}
	for range cap(a.copiers) {
		c := <-a.copiers
		c.offset, c.val = slices.Grow(c.offset[:0], longest), slices.Grow(c.val[:0], longest)
		a.copiers <- c
	}
	return a, nil
}

// copyChunk uses the memory of an earlier copy if that is enough.
func (a *Matrix) copyChunk(read rowReader, lo, hi int) (count, faults float64) {
	c, chunk := <-a.copiers, &a.chunks[lo>>a.shift]
	c.reset()
	c.first, c.compares, c.count, c.faults = lo, chunk.val != nil, 0, 0
	read(lo, hi, c.visit)
	if len(c.val) <= cap(chunk.val) {
		chunk.offset, chunk.val = append(chunk.offset[:0], c.offset...), append(chunk.val[:0], c.val...)
	} else {
		*chunk = c.keptIn(&a.store)
	}
	count, faults = float64(c.count), float64(c.faults)
	a.copiers <- c
	return count, faults
}

func (c *copier) add(i int, col []int32, val []float64) {
	a := c.a
	row := a.appendRow(&c.entries, i, col, val)
	if d := c.val[row.diagonal]; d < 0 || d == 0 && row.end-row.first > 1 {
		c.faults++
	} else if c.compares {
		if offsets, _ := a.Row(i); !slices.Equal(offsets, c.offset[row.first:]) || (d == 0) != (a.Diagonal(i) == 0) {
			c.faults++
		}
	}
	c.count += int(row.end - row.first)
	a.rows[i] = c.share(row, a.rows[max(c.first, i-MaxBlock):i])
}

// appendRow adds row i to e in the order of a sweep, without its zeros but with
// its diagonal.
func (a *Matrix) appendRow(e *entries, i int, col []int32, val []float64) extent {
	first, most := len(e.val), len(e.val)+len(col)+1
	offset, values := slices.Grow(e.offset, most-first)[:most], slices.Grow(e.val, most-first)[:most]
	end, diagonal := first, 0.0
	for k, j := range col {
		if int(j) == i {
			diagonal = val[k]
		} else if val[k] != 0 && a.precedes(int(j), i) {
			offset[end], values[end] = j-int32(i), val[k]
			end++
		}
	}
	middle := end
	offset[end], values[end] = 0, diagonal
	end++
	for k, j := range col {
		if val[k] != 0 && a.precedes(i, int(j)) {
			offset[end], values[end] = j-int32(i), val[k]
			end++
		}
	}
	e.offset, e.val = offset[:end], values[:end]
	return extent{uint32(first), uint32(middle), uint32(end)}
}

// share drops the last row of e if one of the recent rows is the same, and
// returns whichever remains.
func (e *entries) share(row extent, recent []extent) extent {
	for k := len(recent) - 1; k >= 0; k-- {
		other := recent[k]
		if e.val[other.diagonal] == e.val[row.diagonal] && other.diagonal-other.first == row.diagonal-row.first &&
			slices.Equal(e.val[other.first:other.end], e.val[row.first:]) && slices.Equal(e.offset[other.first:other.end], e.offset[row.first:]) {
			e.offset, e.val = e.offset[:row.first], e.val[:row.first]
			return other
		}
	}
	return row
}
