package linear

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/varineq/varineq/internal/host/comm"
	"github.com/varineq/varineq/sparse"
)

// Shard is one process's rows of a square matrix that is split by rows. As a
// Matrix it has the process's own columns only. Its other entries multiply the
// ghosts: copies of the entries of x that other processes own. DoRows numbers
// those columns after its own.
type Shard struct {
	own, remote Matrix
	composer
	comm.Halo
	// First is the number of its first row, and Total that of all rows.
	First, Total int64

	ghostColumns []int64
}

// RowFunc returns the entries of a process's row i, in rising order of their
// global columns. It may be called more than once for a row.
type RowFunc func(i int) (col []int64, val []float64)

// NewShard joins the processes' rows, in order of rank. All call it together,
// and if one fails all do.
func NewShard(world comm.World, rows int, row RowFunc) (*Shard, error) {
	starts := comm.Starts(world, max(rows, 0))
	s := &Shard{First: starts[world.Rank()], Total: starts[world.Size()]}
	ghosts, err := s.split(rows, row)
	if err = comm.Agree(world, err); err != nil {
		return nil, err
	}
	s.Halo, s.ghostColumns = comm.NewHalo(world, starts, ghosts), ghosts
	return s, nil
}

// split builds the two matrices and returns the global columns of the ghosts.
func (s *Shard) split(rows int, row RowFunc) (ghosts []int64, err error) {
	if s.Total == 0 {
		return nil, errors.New("M is empty")
	}
	var (
		ownCol  []int32
		outside = map[int]bool{} // the rows with entries in other columns
	)
	own, packErr := sparse.PackRows(rows, rows, func(i int) ([]int32, []float64) {
		col, val := row(i)
		if err == nil {
			err = s.checkRow(i, col, val)
		}
		if err != nil {
			return nil, nil
		}
		from, to := s.ownRange(col, rows)
		if to-from < len(col) {
			outside[i] = true
		}
		ownCol = ownCol[:0]
		for _, j := range col[from:to] {
			ownCol = append(ownCol, int32(j-s.First))
		}
		return ownCol, val[from:to]
	})
	if err = errors.Join(err, packErr); err != nil {
		return nil, err
	}
	s.own = Sparse(own)
	return s.buildRemote(rows, row, slices.Sorted(maps.Keys(outside)))
}

// ownRange returns which of a row's entries lie in the process's own columns.
func (s *Shard) ownRange(col []int64, rows int) (from, to int) {
	from, _ = slices.BinarySearch(col, s.First)
	to, _ = slices.BinarySearch(col, s.First+int64(rows))
	return from, to
}

func (s *Shard) checkRow(i int, col []int64, val []float64) error {
	last := int64(-1)
	for _, j := range col {
		if j <= last || j >= s.Total {
			return fmt.Errorf("row %d has column %d; columns must rise, from 0 to %d", s.First+int64(i), j, s.Total-1)
		}
		last = j
	}
	if len(col) != len(val) {
		return fmt.Errorf("row %d has %d columns but %d values", s.First+int64(i), len(col), len(val))
	}
	return nil
}

// buildRemote stores the listed rows' entries outside the own columns.
func (s *Shard) buildRemote(rows int, row RowFunc, listed []int) (ghosts []int64, err error) {
	var (
		start   = []int{0}
		columns []int64
		values  []float64
	)
	for _, i := range listed {
		col, val := row(i)
		from, to := s.ownRange(col, rows)
		columns = append(append(columns, col[:from]...), col[to:]...)
		values = append(append(values, val[:from]...), val[to:]...)
		start = append(start, len(values))
	}
	ghosts = slices.Clone(slices.Compact(slices.Sorted(slices.Values(columns))))
	if len(ghosts) > math.MaxInt32-rows {
		return nil, errors.New("one process has more than 2^31 − 1 rows and ghost entries")
	}
	var col []int32
	remote, err := sparse.PackRows(rows, len(ghosts), func(i int) ([]int32, []float64) {
		k, found := slices.BinarySearch(listed, i)
		if !found {
			return nil, nil
		}
		col = col[:0]
		for _, j := range columns[start[k]:start[k+1]] {
			ghost, _ := slices.BinarySearch(ghosts, j)
			col = append(col, int32(ghost))
		}
		return col, values[start[k]:start[k+1]]
	})
	s.remote = Sparse(remote)
	return ghosts, err
}

// Position returns the column of the whole matrix that DoRows numbers j.
func (s *Shard) Position(j int32) int64 {
	if _, own := s.own.Dims(); int(j) >= own {
		return s.ghostColumns[int(j)-own]
	}
	return s.First + int64(j)
}

// NeedsGhosts reports whether a product of the rows from lo up to hi reads ghosts.
func (s *Shard) NeedsGhosts(lo, hi int) bool { return s.remote.Work(hi) > s.remote.Work(lo) }

// Dims implements Matrix.
func (s *Shard) Dims() (rows, cols int) { return s.own.Dims() }

// Format implements Matrix.
func (s *Shard) Format() string { return s.own.Format() }

// MulRows implements Matrix, with the ghosts of the last exchange.
func (s *Shard) MulRows(dst, x, add []float64, first int) {
	s.own.MulRows(dst, x, add, first)
	s.remote.MulRows(dst, s.Ghosts, dst, first)
}

// AddMulTrans implements Matrix. It adds what belongs to other processes to the
// ghosts, and so is not safe for concurrent use.
func (s *Shard) AddMulTrans(team *Team, dst, x []float64) {
	s.own.AddMulTrans(team, dst, x)
	s.remote.AddMulTrans(team, s.Ghosts, x)
}

// DoRows implements Matrix.
func (s *Shard) DoRows(lo, hi int, fn func(i int, col []int32, val []float64)) {
	if !s.NeedsGhosts(lo, hi) {
		s.own.DoRows(lo, hi, fn)
		return
	}
	_, cols := s.own.Dims()
	s.joinRows(s.own, s.remote, cols, lo, hi, fn)
}

// Work implements Matrix.
func (s *Shard) Work(row int) int64 { return s.own.Work(row) + s.remote.Work(row) }

// NextCut implements Matrix.
func (s *Shard) NextCut(row int) int { return max(s.own.NextCut(row), s.remote.NextCut(row)) }
