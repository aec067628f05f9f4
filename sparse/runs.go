package sparse

import (
	"slices"
	"sort"

	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/simd"
)

// runs stores a matrix whose equal values lie in runs and strides, as the sums of
// a transport or an assignment problem do. Its products read nothing but x.
type runs struct {
	stacks []stack
	terms  []run
	// strided tells that a product walks down x in strips, which should be wide.
	strided bool

	next    []run // of the row at hand
	isFound bool  // takes has filled next
}

// stack is some rows of which each is the one before, with every run moved on.
type stack struct {
	lo, hi, count int32
	terms         int   // where its runs start
	work          int64 // of the stacks before it
	length        int64 // of its rows
}

// run is count entries with one value. In row r of its stack, they lie in the
// columns col + r·step + c·stride.
type run struct {
	col, step, count, stride int32
	val                      float64
}

const (
	// A run has one entry or at least shortestRun, since any two form a stride.
	shortestRun = 4
	// mostRuns is the most that a row may have.
	mostRuns = 64
	// vectorRun is the length from which a vector loop repays its call.
	vectorRun = 12
	// stripRows makes a strip of x a page wide.
	stripRows = 512
)

func (s *runs) blank() storage {
	return &runs{stacks: make([]stack, 0, len(s.stacks)), terms: make([]run, 0, len(s.terms)), strided: s.strided}
}

func (s *runs) reset() { s.stacks, s.terms = s.stacks[:0], s.terms[:0] }

func (s *runs) takes(col []int32, val []float64) bool {
	s.next, s.isFound = s.next[:0], false
	for k := 0; k < len(col); {
		if len(s.next) == mostRuns {
			return false
		}
		s.next = append(s.next, run{})
		t := &s.next[len(s.next)-1] // a copy of fields just written would stall
		t.col, t.count, t.val = col[k], 1, val[k]
		if k+shortestRun <= len(col) {
			end, stride := k+1, col[k+1]-col[k]
			for end < len(col) && val[end] == t.val && col[end]-col[end-1] == stride {
				end++
			}
			if end-k >= shortestRun {
				t.count, t.stride = int32(end-k), stride
			}
		}
		k += int(t.count)
	}
	s.isFound = true
	return true
}

// appendRow must follow takes, unless the row is empty.
func (s *runs) appendRow(i int, col []int32, _ []float64) {
	if !s.isFound {
		return
	}
	s.isFound = false
	var work int64
	if n := len(s.stacks); n > 0 {
		last := &s.stacks[n-1]
		if int(last.hi) == i && s.extend(last) {
			return
		}
		work = last.work + int64(last.hi-last.lo)*last.length
	}
	next := stack{lo: int32(i), hi: int32(i + 1), count: int32(len(s.next)), terms: len(s.terms), work: work, length: int64(len(col))}
	s.stacks, s.terms = append(s.stacks, next), append(s.terms, s.next...)
}

// extend adds the row at hand to the last stack, and reports whether it could.
func (s *runs) extend(last *stack) bool {
	terms, height := s.terms[last.terms:], last.hi-last.lo
	if len(terms) != len(s.next) {
		return false
	}
	for k := range terms {
		t, next := &terms[k], &s.next[k]
		if t.count != next.count || t.stride != next.stride || t.val != next.val || height > 1 && t.at(int(height)) != int(next.col) {
			return false
		}
	}
	for k := 0; k < len(terms) && height == 1; k++ {
		terms[k].step = s.next[k].col - terms[k].col
	}
	last.hi++
	return true
}

// at returns the first column in row r of the stack.
func (t *run) at(r int) int { return int(t.col) + r*int(t.step) }

func (s *runs) finish() {
	s.strided = s.strided || slices.ContainsFunc(s.terms, func(t run) bool { return t.step == 1 && t.count > mostRuns })
}

func (*runs) format() string { return "runs" }

func (s *runs) grain() int {
	if s.strided {
		return stripRows
	}
	return laneRows
}

// find returns the first stack that ends after row, or their count.
func (s *runs) find(row int) int {
	return sort.Search(len(s.stacks), func(k int) bool { return int(s.stacks[k].hi) > row })
}

func (s *runs) termsOf(k *stack) []run { return s.terms[k.terms:][:k.count] }

func (s *runs) work(row int) int64 {
	if len(s.stacks) == 0 {
		return 0
	}
	k := &s.stacks[min(s.find(row), len(s.stacks)-1)]
	return k.work + int64(min(max(int32(row), k.lo), k.hi)-k.lo)*k.length
}

func (s *runs) mulRows(dst, x, add []float64, first int) {
	if add == nil {
		clear(dst)
		add = dst
	}
	done := 0
	for stacks := s.stacks[s.find(first):]; len(stacks) > 0 && int(stacks[0].lo) < first+len(dst); stacks = stacks[1:] {
		k := &stacks[0]
		lo, hi := max(int(k.lo)-first, 0), min(int(k.hi)-first, len(dst))
		startFrom(dst[done:lo], add[done:lo])
		s.mulStack(k, dst[lo:hi], x, add[lo:hi], first+lo-int(k.lo))
		done = hi
	}
	startFrom(dst[done:], add[done:])
}

// mulStack multiplies the rows of a stack from its row first on.
func (s *runs) mulStack(k *stack, dst, x, add []float64, first int) {
	terms, height := s.termsOf(k), int(k.hi-k.lo)
	common := 0.0
	for i := range terms {
		if t := &terms[i]; t.step == 0 {
			common += t.dot(x, 0)
		}
	}
	if height == 1 && len(dst) == 1 {
		dst[0] = add[0] + common
		return
	}
	fused.AddConstant(dst, add, common)
	for i := range terms {
		switch t := &terms[i]; {
		case t.step == 0:
		case t.step == 1 && height >= vectorRun && (t.count == 1 || int(t.stride) >= height):
			t.addStrips(dst, x[t.at(first):])
		default:
			for r := range dst {
				dst[r] += t.dot(x, first+r)
			}
		}
	}
}

// dot returns the product of the run with x, in row r of its stack.
func (t *run) dot(x []float64, r int) (sum float64) {
	if x = x[t.at(r):]; t.stride == 1 && t.count >= vectorRun {
		return t.val * fused.Sum(x[:t.count])
	}
	for c := range int(t.count) {
		sum += x[c*int(t.stride)]
	}
	return t.val * sum
}

// addStrips adds the run's part to rows that move on by one column.
func (t *run) addStrips(dst, x []float64) {
	if t.count == 1 {
		simd.Combine(dst, 1, dst, t.val, x[:len(dst)])
		return
	}
	values := [...]float64{t.val, t.val, t.val, t.val, t.val, t.val, t.val, t.val}
	for c := 0; c < int(t.count); c += len(values) {
		simd.AddMatTransVec(dst, x[c*int(t.stride):], int(t.stride), values[:min(len(values), int(t.count)-c)])
	}
}

func (s *runs) addMulTrans(dst window, x []float64, first int) {
	for stacks := s.stacks[s.find(first):]; len(stacks) > 0 && int(stacks[0].lo) < first+len(x); stacks = stacks[1:] {
		k := &stacks[0]
		for i := max(int(k.lo), first); i < min(int(k.hi), first+len(x)); i++ {
			for _, t := range s.termsOf(k) {
				column, term := t.at(i-int(k.lo))-dst.first, t.val*x[i-first]
				for c := range int(t.count) {
					if j := uint(column + c*int(t.stride)); j < uint(len(dst.data)) {
						dst.data[j] += term
					}
				}
			}
		}
	}
}

func (s *runs) seek(r *reader, lo int) { r.stack = s.find(lo) }

func (s *runs) read(r *reader, i int) (col []int32, val []float64) {
	for r.stack < len(s.stacks) && i >= int(s.stacks[r.stack].hi) {
		r.stack++
	}
	if r.stack == len(s.stacks) || i < int(s.stacks[r.stack].lo) {
		return nil, nil
	}
	k, count := &s.stacks[r.stack], 0
	r.entries.resize(int(k.length))
	col, val = r.entries.col, r.entries.val
	terms := s.termsOf(k)
	for n := range terms {
		t := &terms[n]
		j, stride, v, end := int32(t.at(i-int(k.lo))), t.stride, t.val, count+int(t.count)
		for ; count < end; j, count = j+stride, count+1 {
			col[count], val[count] = j, v
		}
	}
	return col, val
}
