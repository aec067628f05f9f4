package linear

import (
	"cmp"
	"fmt"
	"math"

	"github.com/varineq/varineq/internal/host/comm"
)

// Survey is what one look at every entry of a matrix tells.
type Survey struct {
	// Peaks is the range of the rows' largest |Mᵢⱼ|, and Sums that of their sums.
	Peaks, Sums Range
	// LowestDiagonal is the lowest diagonal entry, or 0 if none is negative.
	LowestDiagonal float64
	// ZeroDiagonal reports whether any diagonal entry is zero.
	ZeroDiagonal bool
	// Bandwidth is the largest |i − j| among the stored entries, zeros included.
	Bandwidth int
	// M is zero from row and column ZeroFrom on, and before row and column ZeroBefore.
	ZeroFrom, ZeroBefore int64

	// above and below are the sums of |Mᵢⱼ| on each side of the diagonal.
	above, below float64
	// asymmetry is Σ hᵢⱼMᵢⱼ, for weights hᵢⱼ = −hⱼᵢ that look random.
	asymmetry float64
	// hidden marks entries that are not stored, and hiddenSkew that they may be asymmetric.
	hidden, hiddenSkew bool
}

// IsSymmetric reports whether M is symmetric but for rounding.
func (s *Survey) IsSymmetric() bool {
	return !s.hiddenSkew && math.Abs(s.asymmetry) <= 1e-13*(s.above+s.below)
}

// IsTriangular reports whether M has entries on one side of its diagonal only.
func (s *Survey) IsTriangular() bool { return !s.hidden && (s.above == 0) != (s.below == 0) }

// IsEven reports whether the rows are of one size, so that scaling would not help.
func (s *Survey) IsEven() bool { return s.Peaks.Spread() <= 2 && s.Sums.Spread() <= 4 }

// merge makes s cover all processes of a world, which may be nil. Bandwidth stays
// this process's.
func (s *Survey) merge(world comm.World) {
	if world == nil {
		return
	}
	s.Peaks, s.Sums, s.LowestDiagonal = s.Peaks.Across(world), s.Sums.Across(world), -world.MaxOf(-s.LowestDiagonal)
	s.ZeroFrom, s.ZeroBefore = int64(world.MaxOf(float64(s.ZeroFrom))), int64(-world.MaxOf(-float64(s.ZeroBefore)))
	sums := []float64{s.above, s.below, s.asymmetry, 0}
	if s.ZeroDiagonal {
		sums[3] = 1
	}
	world.Sum(sums)
	s.above, s.below, s.asymmetry, s.ZeroDiagonal = sums[0], sums[1], sums[2], sums[3] > 0
}

// Range holds the least and the greatest of some values, leaving out zeros.
type Range struct{ Least, Greatest float64 }

// NewRange returns the range of no values.
func NewRange() Range { return Range{Least: math.Inf(1)} }

// Include widens r to v.
func (r *Range) Include(v float64) {
	if v > r.Greatest {
		r.Greatest = v
	}
	if v > 0 && v < r.Least {
		r.Least = v
	}
}

// Across returns the range in all processes of a world, which may be nil.
func (r Range) Across(world comm.World) Range {
	if world == nil {
		return r
	}
	return Range{-world.MaxOf(-r.Least), world.MaxOf(r.Greatest)}
}

// Spread returns the ratio of the ends, or 0 if there are no values.
func (r Range) Spread() float64 { return r.Greatest / r.Least }

// surveyor surveys a matrix on the workers of a team, and can do so again without
// allocating. Its parts depend on the matrix alone.
type surveyor struct {
	team  Team
	m     Matrix
	parts []surveyPart
}

// surveyPart surveys some rows.
type surveyPart struct {
	Survey
	name  string
	shard *Shard // the matrix, if it is one
	err   error
	visit rowVisitor

	_ [64]byte // keeps two parts off one cache line
}

// surveyOf surveys m, and refuses an entry that is not finite.
func surveyOf(name string, m Matrix) (Survey, error) { return new(surveyor).of(name, m) }

func (s *surveyor) of(name string, m Matrix) (Survey, error) {
	const mostParts = 64
	rows, _ := m.Dims()
	work := m.Work(rows) + int64(rows)
	if s.parts == nil {
		s.parts = make([]surveyPart, min(work/sharedWork+1, mostParts))
	}
	for k := range s.parts {
		p := &s.parts[k]
		if p.visit == nil {
			p.visit = p.addRow
		}
		p.name, p.err, p.Survey = name, nil, Survey{Peaks: NewRange(), Sums: NewRange(), ZeroBefore: 1 << 53}
		p.shard, _ = m.(*Shard)
	}
	s.m = m
	s.team.run(s, len(s.parts), s.team.workersFor(work))
	s.m = nil
	all, err := s.parts[0].Survey, s.parts[0].err
	for k := 1; k < len(s.parts); k++ {
		all.include(&s.parts[k].Survey)
		err = cmp.Or(err, s.parts[k].err)
	}
	if part := ImplicitPart(m); part != nil {
		all.Bandwidth, all.hidden, all.hiddenSkew = rows, true, part.HidesSkew()
	}
	return all, err
}

// Run implements pool.Task.
func (s *surveyor) Run(part int) {
	rows, _ := s.m.Dims()
	s.m.DoRows(partStart(s.m, rows, part, len(s.parts)), partStart(s.m, rows, part+1, len(s.parts)), s.parts[part].visit)
}

// include makes s cover the rows of another survey too.
func (s *Survey) include(o *Survey) {
	s.Peaks, s.Sums = s.Peaks.join(o.Peaks), s.Sums.join(o.Sums)
	s.LowestDiagonal, s.ZeroDiagonal = min(s.LowestDiagonal, o.LowestDiagonal), s.ZeroDiagonal || o.ZeroDiagonal
	s.Bandwidth, s.ZeroFrom, s.ZeroBefore = max(s.Bandwidth, o.Bandwidth), max(s.ZeroFrom, o.ZeroFrom), min(s.ZeroBefore, o.ZeroBefore)
	s.above, s.below, s.asymmetry = s.above+o.above, s.below+o.below, s.asymmetry+o.asymmetry
}

func (r Range) join(o Range) Range { return Range{min(r.Least, o.Least), max(r.Greatest, o.Greatest)} }

// position returns the row or column of the whole matrix that is numbered j here.
func (s *surveyPart) position(j int32) int64 {
	if s.shard == nil {
		return int64(j)
	}
	return s.shard.Position(j)
}

func (s *surveyPart) addRow(i int, col []int32, val []float64) {
	if len(col) > 0 {
		s.Bandwidth = max(s.Bandwidth, i-int(col[0]), int(col[len(col)-1])-i)
	}
	var r rowTally
	row := s.position(int32(i))
	if s.shard == nil {
		r.tallySorted(row, col, val)
	} else {
		r.first, r.last = math.MaxInt64, -1
		for k, v := range val {
			r.include(row, s.position(col[k]), v)
		}
	}
	sum := r.above + r.below + math.Abs(r.diagonal)
	s.Peaks.Include(max(r.peak, math.Abs(r.diagonal)))
	s.Sums.Include(sum)
	s.above, s.below, s.asymmetry = s.above+r.above, s.below+r.below, s.asymmetry+r.asymmetry
	if r.diagonal <= 0 {
		s.LowestDiagonal, s.ZeroDiagonal = min(s.LowestDiagonal, r.diagonal), s.ZeroDiagonal || r.diagonal == 0
	}
	s.ZeroFrom, s.ZeroBefore = max(s.ZeroFrom, min(row, r.last)+1), min(s.ZeroBefore, max(row, r.first))
	if !(sum <= largestRowSum) && s.err == nil {
		s.err = rowError(s.name, i, col, val)
	}
}

// rowTally is a row's part of a survey.
type rowTally struct {
	diagonal, above, below, asymmetry float64
	peak                              float64 // off the diagonal
	first, last                       int64   // columns that are not zero
}

// include takes one entry, in any order.
func (r *rowTally) include(row, column int64, v float64) {
	if v == 0 {
		return
	}
	r.first, r.last = min(r.first, column), max(r.last, column)
	switch size := math.Abs(v); {
	case column > row:
		r.above, r.peak, r.asymmetry = r.above+size, max(r.peak, size), r.asymmetry+v*pairWeight(row, column)
	case column < row:
		r.below, r.peak, r.asymmetry = r.below+size, max(r.peak, size), r.asymmetry-v*pairWeight(column, row)
	default:
		r.diagonal = v
	}
}

// tallySorted is include for a whole row with rising columns, in tighter loops.
func (r *rowTally) tallySorted(row int64, col []int32, val []float64) {
	var below, above, asymmetry float64
	var peak uint64 // the bits of a size rise with it
	val, k := val[:len(col)], 0
	for ; k < len(col) && int64(col[k]) < row; k++ {
		size := math.Abs(val[k])
		below, peak, asymmetry = below+size, max(peak, math.Float64bits(size)), asymmetry-val[k]*pairWeight(int64(col[k]), row)
	}
	if k < len(col) && int64(col[k]) == row {
		r.diagonal, k = val[k], k+1
	}
	for ; k < len(col); k++ {
		size := math.Abs(val[k])
		above, peak, asymmetry = above+size, max(peak, math.Float64bits(size)), asymmetry+val[k]*pairWeight(row, int64(col[k]))
	}
	r.below, r.above, r.asymmetry, r.peak = below, above, asymmetry, math.Float64frombits(peak)
	for len(val) > 0 && val[0] == 0 {
		col, val = col[1:], val[1:]
	}
	for len(val) > 0 && val[len(val)-1] == 0 {
		val = val[:len(val)-1]
	}
	if r.first, r.last = math.MaxInt64, -1; len(val) > 0 {
		r.first, r.last = int64(col[0]), int64(col[len(val)-1])
	}
}

// pairWeight returns a number in [−1, 1) that looks random.
func pairWeight(i, j int64) float64 {
	h := uint64(i+1)*0x9e3779b97f4a7c15 + uint64(j)
	return float64(int64((h^h>>31)*0xbf58476d1ce4e5b9)) * 0x1p-63
}

// largestRowSum leaves room for a bound on the norm.
const largestRowSum = 1e300

func rowError(name string, i int, col []int32, val []float64) error {
	for k, v := range val {
		if !IsFinite(v) {
			return fmt.Errorf("%s[%d, %d] is %v", name, i, col[k], v)
		}
	}
	return fmt.Errorf("the entries in row %d of %s add up to more than %g; scale the problem down", i, name, largestRowSum)
}

// CheckEntries returns an error that names the first entry of m that is not finite.
func CheckEntries(name string, m Matrix) error {
	_, err := surveyOf(name, m)
	return err
}
