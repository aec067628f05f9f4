package fused

import "math"

// Like those of sparse.go, these loops check nothing.

const (
	// LaneRows is how many rows Slices takes at a time.
	LaneRows = 8
	// MaxSquare is the largest size of the blocks of Squares.
	MaxSquare = 4
	// BlocksAhead is how many offsets the products of Squares read ahead.
	BlocksAhead = 64
	// repeatRows is how many rows of equal blocks share their loads.
	repeatRows = 12
)

// Slices stores Ax + add in dst, for whole slices of LaneRows rows. heads holds
// two numbers for each slice: the length of its rows, and the column from which
// theirs are counted. col and val hold the first entries of a slice's rows, then
// the second ones, and so on.
func Slices[I uint16 | int32](dst, add, x []float64, heads []int32, col []I, val []float64) {
	switch col := any(col).(type) {
	case []uint16:
		narrowSlices(dst, add, x, heads, col, val)
	case []int32:
		wideSlices(dst, add, x, heads, col, val)
	}
}

// If these two were inlined, a caller would not see that its slices stay on the stack.
//
//go:noinline
func narrowSlicesGo(dst, add, x []float64, heads []int32, col []uint16, val []float64) {
	slicesGo(dst, add, x, heads, col, val)
}

//go:noinline
func wideSlicesGo(dst, add, x []float64, heads, col []int32, val []float64) {
	slicesGo(dst, add, x, heads, col, val)
}

func slicesGo[I uint16 | int32](dst, add, x []float64, heads []int32, col []I, val []float64) {
	for i := 0; i < len(dst); i, heads = i+LaneRows, heads[2:] {
		count, in := int(heads[0])*LaneRows, x[heads[1]:]
		for r := 0; r < LaneRows; r += 4 {
			s0, s1, s2, s3 := add[i+r], add[i+r+1], add[i+r+2], add[i+r+3]
			for k := r; k < count; k += LaneRows {
				j, v := col[k:][:4], val[k:][:4]
				s0, s1, s2, s3 = s0+v[0]*in[j[0]], s1+v[1]*in[j[1]], s2+v[2]*in[j[2]], s3+v[3]*in[j[3]]
			}
			dst[i+r], dst[i+r+1], dst[i+r+2], dst[i+r+3] = s0, s1, s2, s3
		}
		col, val = col[count:], val[count:]
	}
}

// Squares is a matrix of square blocks, from 2×2 to MaxSquare×MaxSquare.
type Squares struct {
	Size int
	// Heads holds two numbers for each row of blocks: its first block, and how many it has.
	Heads []int
	// Offset is the first column of each block, less its first row. It goes on for
	// BlocksAhead more.
	Offset []int32
	// The values lie block after block, each by columns, and go on for MaxSquare
	// more. They are in Val, or else their upper and lower 32 bits in High and Low.
	Val       []float64
	High, Low []uint32
}

// Value returns value k.
func (s *Squares) Value(k int) float64 {
	if s.High == nil {
		return s.Val[k]
	}
	return joinWords(s.High[k], s.Low[k])
}

func joinWords(high, low uint32) float64 { return math.Float64frombits(uint64(high)<<32 | uint64(low)) }

// MulRows stores A[first:first+len(dst), :]·x + add in dst, for whole rows of
// blocks. If rounded is set, it takes Low to be zero.
func (s *Squares) MulRows(dst, add, x []float64, first int, rounded bool) {
	var lanes [MaxSquare]float64
	heads, sums := s.Heads[2*(first/s.Size):], lanes[:]
	switch size := s.Size; {
	case s.High == nil:
		s.mulWhole(dst, add, x, first, heads)
	case rounded && size == 2:
		roundedSquares2(dst, add, x, first, heads, s.Offset, s.High, sums)
	case rounded && size == 3:
		roundedSquares3(dst, add, x, first, heads, s.Offset, s.High, sums)
	case rounded:
		roundedSquares4(dst, add, x, first, heads, s.Offset, s.High, sums)
	case size == 2:
		splitSquares2(dst, add, x, first, heads, s.Offset, s.High, s.Low, sums)
	case size == 3:
		splitSquares3(dst, add, x, first, heads, s.Offset, s.High, s.Low, sums)
	default:
		splitSquares4(dst, add, x, first, heads, s.Offset, s.High, s.Low, sums)
	}
}

// mulWhole cuts the rows into runs whose blocks repeat, and the others.
func (s *Squares) mulWhole(dst, add, x []float64, first int, heads []int) {
	together := 2 * (repeatRows / s.Size)
	for len(dst) > 0 {
		end, single, equal := 2*(len(dst)/s.Size), 0, 0
		for ; single < end; single += equal {
			for equal = 2; single+equal < end && heads[single+equal] == heads[single] && heads[single+equal+1] == heads[single+1]; {
				equal += 2
			}
			if equal >= together {
				break
			}
		}
		equal -= equal % together
		lo, hi := single/2*s.Size, (single+equal)/2*s.Size
		s.mulRun(dst[:lo], add, x, first, heads, false)
		s.mulRun(dst[lo:hi], add[lo:], x, first+lo, heads[single:], true)
		dst, add, first, heads = dst[hi:], add[hi:], first+hi, heads[single+equal:]
	}
}

func (s *Squares) mulRun(dst, add, x []float64, first int, heads []int, repeats bool) {
	var lanes [MaxSquare]float64
	switch size, sums := s.Size, lanes[:]; {
	case repeats && size == 2:
		repeatedSquares2(dst, add, x, first, heads, s.Offset, s.Val, sums)
	case repeats && size == 3:
		repeatedSquares3(dst, add, x, first, heads, s.Offset, s.Val, sums)
	case repeats:
		repeatedSquares4(dst, add, x, first, heads, s.Offset, s.Val, sums)
	case size == 2:
		squares2(dst, add, x, first, heads, s.Offset, s.Val, sums)
	case size == 3:
		squares3(dst, add, x, first, heads, s.Offset, s.Val, sums)
	default:
		squares4(dst, add, x, first, heads, s.Offset, s.Val, sums)
	}
}

// squaresGo takes the values from val, or else from high and low, which may be nil for zero.
func squaresGo(size int, dst, add, x []float64, first int, heads []int, offset []int32, val []float64, high, low []uint32) {
	for i := 0; i < len(dst); i, heads = i+size, heads[2:] {
		var s0, s1, s2, s3 float64
		k := heads[0] * size * size
		for _, o := range offset[heads[0]:][:heads[1]] {
			for _, v := range x[first+i+int(o):][:size] {
				var c0, c1, c2, c3 float64
				switch {
				case val != nil:
					c := val[k:][:MaxSquare]
					c0, c1, c2, c3 = c[0], c[1], c[2], c[3]
				case low != nil:
					h, l := high[k:][:MaxSquare], low[k:][:MaxSquare]
					c0, c1, c2, c3 = joinWords(h[0], l[0]), joinWords(h[1], l[1]), joinWords(h[2], l[2]), joinWords(h[3], l[3])
				default:
					h := high[k:][:MaxSquare]
					c0, c1, c2, c3 = joinWords(h[0], 0), joinWords(h[1], 0), joinWords(h[2], 0), joinWords(h[3], 0)
				}
				s0, s1, s2, s3, k = s0+c0*v, s1+c1*v, s2+c2*v, s3+c3*v, k+size
			}
		}
		sums := [MaxSquare]float64{s0, s1, s2, s3}
		for r, sum := range sums[:size] {
			dst[i+r] = add[i+r] + sum
		}
	}
}

// ScatterEntries adds val[k]·x[col[k]] to dst[row[k]], for each k in turn.
func ScatterEntries(dst, x []float64, row []uint16, col []int32, val []float64) {
	scatterEntries(dst, x, row, col, val)
}

func scatterEntriesGo(dst, x []float64, row []uint16, col []int32, val []float64) {
	row, col = row[:len(val)], col[:len(val)]
	for k, v := range val {
		dst[row[k]] += v * x[col[k]]
	}
}

// Sum returns Σ x[i].
func Sum(x []float64) float64 { return sum(x) }

func sumGo(x []float64) (total float64) {
	for _, v := range x {
		total += v
	}
	return total
}

// AddConstant stores x[i] + c in dst[i].
func AddConstant(dst, x []float64, c float64) { addConstant(dst, x, c) }

func addConstantGo(dst, x []float64, c float64) {
	for i, v := range x {
		dst[i] = v + c
	}
}
