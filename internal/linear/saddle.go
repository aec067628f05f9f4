package linear

import (
	"fmt"
	"math"

	"github.com/varineq/varineq/simd"
)

// Saddle is the block matrix [M Aᵀ; −A 0] of a game or a constrained problem.
type Saddle struct {
	m            Matrix // nil for zero
	a, at        Matrix
	primal, dual int
	composer
}

// NewSaddle returns [M Aᵀ; −A 0]. m may be nil for zero.
func NewSaddle(m, a Matrix) (*Saddle, error) {
	dual, primal := a.Dims()
	if m != nil {
		if rows, cols := m.Dims(); rows != primal || cols != primal {
			return nil, fmt.Errorf("M is %d×%d but A has %d columns", rows, cols, primal)
		}
	}
	if int64(primal)+int64(dual) > math.MaxInt32 {
		return nil, fmt.Errorf("the %d rows and %d columns of A make more than 2^31 − 1 unknowns", dual, primal)
	}
	at, err := transpose(a)
	if err != nil {
		return nil, err
	}
	return &Saddle{m: m, a: a, at: at, primal: primal, dual: dual}, nil
}

// Primal returns the number of columns of A.
func (s *Saddle) Primal() int { return s.primal }

// Blocks implements Partitioned.
func (s *Saddle) Blocks() (corner, a, at Matrix) { return s.m, s.a, s.at }

// Dims implements Matrix.
func (s *Saddle) Dims() (rows, cols int) { return s.primal + s.dual, s.primal + s.dual }

// Format implements Matrix.
func (s *Saddle) Format() string {
	if s.m == nil {
		return "saddle(" + s.a.Format() + ")"
	}
	return "saddle(" + s.m.Format() + ", " + s.a.Format() + ")"
}

// upperCount returns how many of count rows from first lie in the upper blocks.
func (s *Saddle) upperCount(first, count int) int { return min(max(s.primal-first, 0), count) }

// MulRows implements Matrix.
func (s *Saddle) MulRows(dst, x, add []float64, first int) {
	u, y := x[:s.primal], x[s.primal:]
	k := s.upperCount(first, len(dst))
	if upper := dst[:k]; k > 0 {
		s.at.MulRows(upper, y, partOf(add, 0, k), first)
		if s.m != nil {
			s.m.MulRows(upper, u, upper, first)
		}
	}
	if lower := dst[k:]; len(lower) > 0 {
		startFrom(lower, partOf(add, k, len(dst)))
		// add − Au = −(Au − add)
		simd.Scale(lower, -1, lower)
		s.a.MulRows(lower, u, lower, first+k-s.primal)
		simd.Scale(lower, -1, lower)
	}
}

// AddMulTrans implements Matrix.
func (s *Saddle) AddMulTrans(team *Team, dst, x []float64) {
	upper, lower, u, y := dst[:s.primal], dst[s.primal:], x[:s.primal], x[s.primal:]
	simd.Scale(upper, -1, upper)
	team.mul(s.at, upper, y, upper, nil)
	simd.Scale(upper, -1, upper)
	if s.m != nil {
		s.m.AddMulTrans(team, upper, u)
	}
	team.mul(s.a, lower, u, lower, nil)
}

// DoRows implements Matrix.
func (s *Saddle) DoRows(lo, hi int, fn func(i int, col []int32, val []float64)) {
	mid := lo + s.upperCount(lo, hi-lo)
	if lo < mid {
		s.joinRows(s.m, s.at, s.primal, lo, mid, fn)
	}
	if mid < hi {
		s.negateRows(s.a, s.primal, mid-s.primal, hi-s.primal, fn)
	}
}

// Work implements Matrix.
func (s *Saddle) Work(row int) int64 {
	upper := min(row, s.primal)
	work := s.at.Work(upper) + s.a.Work(row-upper)
	if s.m != nil {
		work += s.m.Work(upper)
	}
	return work
}

// NextCut implements Matrix.
func (s *Saddle) NextCut(row int) int {
	if row >= s.primal {
		return s.primal + s.a.NextCut(row-s.primal)
	}
	cut := s.at.NextCut(row)
	if s.m != nil {
		cut = max(cut, s.m.NextCut(row))
	}
	return min(cut, s.primal)
}
