package engine

import (
	"math"
	"slices"
)

// rowMeasure says what is taken as the size of a row of DMD.
type rowMeasure int

const (
	diagonalOfRow rowMeasure = iota
	// meanOfRow is the geometric mean of the entries that are not zero.
	meanOfRow
	peakOfRow
	sumOfRow
	// leadSumOfRow leaves out the entries in the rows and columns of Trail.
	leadSumOfRow
	rowMeasures
)

// rowSizer holds the arguments of rowSizes, and a visitor for each measure.
type rowSizer struct {
	engine   *Engine
	visitors [rowMeasures]RowVisitor
	dst, d   []float64
}

// rowSizes stores the size of each row of DMD.
func (e *Engine) rowSizes(dst, d *Vec, measure rowMeasure) {
	s := &e.sizer
	if s.engine == nil {
		s.engine, s.visitors = e, [...]RowVisitor{s.diagonal, s.mean, s.peak, s.sum, s.leadSum}
	}
	s.dst, s.d = e.Data(dst), d.data
	e.VisitRows(d, s.visitors[measure])
}

func (s *rowSizer) diagonal(i int, col []int32, val []float64) {
	size := 0.0
	if k, found := slices.BinarySearch(col, int32(i)); found {
		size = math.Abs(val[k]) * s.d[i]
	}
	s.dst[i] = size * s.d[i]
}

func (s *rowSizer) mean(i int, col []int32, val []float64) {
	var logs, count float64
	e, d, val := s.engine, s.d, val[:len(col)]
	for k, j := range col {
		// The bits of a float are its logarithm to within 6%, and far cheaper.
		if bits := sizeBits(val[k] * e.Column(d, j)); bits != 0 {
			logs, count = logs+float64(bits), count+1
		}
	}
	s.dst[i] = math.Float64frombits(uint64(logs/max(count, 1))) * d[i]
}

// sizeBits returns the bits of |v|, which rise with it.
func sizeBits(v float64) int64 { return int64(math.Float64bits(v) &^ (1 << 63)) }

func (s *rowSizer) peak(i int, col []int32, val []float64) {
	var peak int64
	e, d, val := s.engine, s.d, val[:len(col)]
	for k, j := range col {
		peak = max(peak, sizeBits(val[k]*e.Column(d, j)))
	}
	s.dst[i] = math.Float64frombits(uint64(peak)) * d[i]
}

func (s *rowSizer) sum(i int, col []int32, val []float64) {
	var sum float64
	e, d, val := s.engine, s.d, val[:len(col)]
	for k, j := range col {
		sum += math.Abs(val[k]) * e.Column(d, j)
	}
	s.dst[i] = sum * d[i]
}

func (s *rowSizer) leadSum(i int, col []int32, val []float64) {
	var sum float64
	e := s.engine
	for k := 0; k < len(col) && e.groups[i].Side() == Lead; k++ {
		// The side of a ghost is not known, so it counts as Trail.
		if j := col[k]; int(j) < e.n && e.groups[j].Side() == Lead {
			sum += math.Abs(val[k]) * s.d[j]
		}
	}
	s.dst[i] = sum * s.d[i]
}
