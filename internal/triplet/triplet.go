// Package triplet turns (row, column, value) entries into compressed rows.
package triplet

import (
	"cmp"
	"slices"

	"github.com/varineq/varineq/internal/host/huge"
)

// List is a run of entries in any order, with indices that are in range.
type List struct {
	Row, Col []int32
	Val      []float64
}

// Add appends an entry.
func (l *List) Add(row, col int, val float64) {
	l.Row, l.Col, l.Val = append(l.Row, int32(row)), append(l.Col, int32(col)), append(l.Val, val)
}

// Compress returns the entries of all lists by rows, as Canonicalize leaves them.
func Compress(rows int, lists ...List) (start []int64, col []int32, val []float64) {
	// start[i+1] is the place for the next entry of row i, and ends as its end.
	start = huge.Make[int64](rows+2, rows+2)
	for _, l := range lists {
		for _, i := range l.Row {
			start[int(i)+2]++
		}
	}
	for i := 2; i < len(start); i++ {
		start[i] += start[i-1]
	}
	count := int(start[rows+1])
	col, val = huge.Make[int32](count, count), huge.Floats(count)
	next := start[1:]
	for _, l := range lists {
		for k, i := range l.Row {
			col[next[i]], val[next[i]] = l.Col[k], l.Val[k]
			next[i]++
		}
	}
	return Canonicalize(start[:rows+1], col, val)
}

// Canonicalize sorts each row by column and sums its duplicates in their given
// order, in place.
func Canonicalize(start []int64, col []int32, val []float64) ([]int64, []int32, []float64) {
	var (
		sorter     rowSorter
		from, kept int64
	)
	for i := 1; i < len(start); i++ {
		to := start[i]
		sorter.sort(col[from:to], val[from:to])
		for k := from; k < to; k++ {
			if k > from && col[k] == col[kept-1] {
				val[kept-1] += val[k]
				continue
			}
			col[kept], val[kept] = col[k], val[k]
			kept++
		}
		from, start[i] = to, kept
	}
	return start, col[:kept], val[:kept]
}

type entry struct {
	col int32
	val float64
}

// rowSorter sorts rows stably, and keeps its buffer between them.
type rowSorter struct{ entries []entry }

func (s *rowSorter) sort(col []int32, val []float64) {
	if slices.IsSorted(col) {
		return
	}
	s.entries = s.entries[:0]
	for k, j := range col {
		s.entries = append(s.entries, entry{j, val[k]})
	}
	slices.SortStableFunc(s.entries, func(a, b entry) int { return cmp.Compare(a.col, b.col) })
	for k, e := range s.entries {
		col[k], val[k] = e.col, e.val
	}
}

// KeepRows drops the entries outside the rows from lo up to hi, and counts the
// others' rows from lo.
func (l *List) KeepRows(lo, hi int) {
	all := *l
	*l = List{all.Row[:0], all.Col[:0], all.Val[:0]}
	for k, i := range all.Row {
		if int(i) >= lo && int(i) < hi {
			l.Add(int(i)-lo, int(all.Col[k]), all.Val[k])
		}
	}
}
