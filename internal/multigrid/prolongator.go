package multigrid

import (
	"math"
	"slices"
	"unsafe"
)

// weight is an entry of a prolongator. Single precision is enough, since any
// prolongator is a valid one as long as the coarse matrix is formed from it.
type weight struct {
	index int32
	value float32
}

// prolongator interpolates from a coarse level. Its chunks are those of the fine matrix.
type prolongator struct {
	shift  uint
	chunks []weights
	store  arena
	coarse int // columns

	// Column j has the entries transposed[start[j]:start[j+1]], in order of row.
	start      []int
	transposed []weight
}

// weights holds the rows of a chunk, and the range of their columns.
type weights struct {
	start       []uint32
	entries     []weight
	least, most int32
}

func (p *prolongator) row(i int) []weight {
	w, k := &p.chunks[i>>(p.shift&63)], i&(1<<(p.shift&63)-1)
	return w.entries[w.start[k]:w.start[k+1]]
}

func (p *prolongator) column(j int) []weight { return p.transposed[p.start[j]:p.start[j+1]] }

func (p *prolongator) bytes() int64 {
	return p.store.bytes() + 8*int64(len(p.start)+len(p.transposed))
}

// gather returns the product of a row or column with x.
func gather(row []weight, x []float64) (sum float64) {
	base := unsafe.Pointer(unsafe.SliceData(x))
	for _, w := range row {
		sum += float64(w.value) * *(*float64)(unsafe.Add(base, 8*int(w.index)))
	}
	return sum
}

// tentative is the prolongator before it is smoothed. Each aggregate has one
// coarse unknown for each mode.
type tentative struct {
	// basis has a row for each unknown, in the columns of its node's aggregate.
	basis Modes
	of    []int32
	count int
}

// addRow adds factor times row i to sums.
func (t *tentative) addRow(sums *accumulator, factor float64, i int32) {
	k := int32(t.basis.Count)
	if aggregate := t.of[i/int32(t.basis.Block)]; aggregate != unassigned {
		for m, v := range t.basis.row(int(i)) {
			if v != 0 {
				sums.add(aggregate*k+int32(m), factor*v)
			}
		}
	}
}

// rowMaker appends row i of a prolongator to dst.
type rowMaker func(dst []weight, i int, s *rowScratch) []weight

// longestFiltered bounds the rows of a filtered prolongator.
const longestFiltered = 64

type rowScratch struct {
	sums       *accumulator // made when first needed
	aggregates [longestFiltered]int32
	pulls      [longestFiltered]float64
}

func (s *rowScratch) sumsFor(t *tentative) *accumulator {
	if s.sums == nil {
		s.sums = newAccumulator(t.count * t.basis.Count)
	}
	return s.sums
}

// plain leaves t as it is.
func (t *tentative) plain(dst []weight, i int, s *rowScratch) []weight {
	sums := s.sumsFor(t)
	t.addRow(sums, 1, int32(i))
	return appendSums(dst, sums)
}

func appendSums(dst []weight, sums *accumulator) []weight {
	for _, j := range sums.drain() {
		dst = append(dst, weight{j, float32(sums.take(j))})
	}
	return dst
}

// jacobi returns the rows of (I − ωD⁻¹A)·t, with ω = 4/3 over the spectral radius.
func (t *tentative) jacobi(a *Matrix) rowMaker {
	omega := 4 / (3 * spectralRadius(a))
	return func(dst []weight, i int, s *rowScratch) []weight {
		sums := s.sumsFor(t)
		if d := a.Diagonal(i); d > 0 && t.of[i/t.basis.Block] != unassigned {
			t.addRow(sums, 1, int32(i))
			offsets, val := a.Row(i)
			for k, offset := range offsets {
				t.addRow(sums, -omega/d*val[k], int32(i)+offset)
			}
		}
		return appendSums(dst, sums)
	}
}

// filteredDamping is ω times the bound on the spectral radius that a row gives.
const filteredDamping = 1.5

// filtered is jacobi for a single mode. It moves the weak couplings to the
// diagonal, so that the coarse matrix stays sparse, and takes ω from each row.
func (t *tentative) filtered(g *couplings) rowMaker {
	return func(dst []weight, i int, s *rowScratch) []weight {
		if t.of[i] == unassigned {
			return dst
		}
		// The terms are those of mode[i]·(A·mode)[i], gathered by aggregate.
		aggregates, pulls, count := &s.aggregates, &s.pulls, 1
		lumped, sum, own, strong := 0.0, 0.0, g.mode[i], g.strong[i]
		aggregates[0], pulls[0] = t.of[i], 0
		offsets, val := g.a.Row(i)
		for k, offset := range offsets {
			j := i + int(offset)
			pull := -own * val[k] * g.mode[j]
			if pull < strong || count == longestFiltered {
				lumped -= pull
				continue
			}
			if sum += pull; t.of[j] == unassigned {
				continue
			}
			place := slices.Index(aggregates[:count], t.of[j])
			if place < 0 {
				place, aggregates[count], pulls[count] = count, t.of[j], 0
				count++
			}
			pulls[place] += pull
		}
		lumped = max(lumped, sum)
		omega := filteredDamping / (lumped + sum)
		pulls[0] += 1/omega - lumped
		for k, aggregate := range aggregates[:count] {
			dst = append(dst, weight{aggregate, float32(own * omega * pulls[k])})
		}
		return dst
	}
}

// spectralRadius estimates that of D⁻¹A by power iterations.
func spectralRadius(a *Matrix) (radius float64) {
	const iterations, margin = 8, 1.1
	x, y := noise(inverseRoots(a), 0), zeros[float64](a.n)
	for range iterations {
		before, after := a.sum(func(lo, hi int) (before, after float64) {
			a.MulRows(y, x, nil, lo, hi)
			for i := lo; i < hi; i++ {
				if d := a.Diagonal(i); d > 0 {
					y[i] /= d
					before, after = before+x[i]*d*x[i], after+y[i]*d*y[i]
				}
			}
			return before, after
		})
		x, y, radius = y, x, math.Sqrt(after/before)
	}
	return margin * radius
}

// newProlongator returns nil if the result would take more than memory bytes.
func newProlongator(a *Matrix, t *tentative, makeRow rowMaker, memory int64) *prolongator {
	p := &prolongator{shift: a.shift, chunks: make([]weights, a.count()), coarse: t.count * t.basis.Count}
	type buffer struct {
		weights
		rowScratch
	}
	spare := newLender(a.team, func() *buffer { return new(buffer) })
	// The columns take as much again as the rows.
	fits := func() bool { return 2*p.store.bytes() <= memory }
	a.each(func(lo, hi int) {
		if !fits() {
			return
		}
		b := <-spare
		b.start, b.entries = append(b.start[:0], 0), b.entries[:0]
		for i := lo; i < hi; i++ {
			b.entries = makeRow(b.entries, i, &b.rowScratch)
			b.start = append(b.start, uint32(len(b.entries)))
		}
		w := weights{keep(&p.store, b.start), keep(&p.store, b.entries), math.MaxInt32, -1}
		for _, entry := range w.entries {
			w.least, w.most = min(w.least, entry.index), max(w.most, entry.index)
		}
		p.chunks[lo>>p.shift] = w
		spare <- b
	})
	if !fits() {
		return nil
	}
	p.transpose(a.team)
	return p
}

// transpose stores the columns. Each worker takes a range of them.
func (p *prolongator) transpose(t *team) {
	scan := func(visit func(w *weights, first int, least, end int32)) {
		t.times(t.Workers(), func(k int) {
			least, end := int32(k*p.coarse/t.Workers()), int32((k+1)*p.coarse/t.Workers())
			for c := range p.chunks {
				if w := &p.chunks[c]; w.most >= least && w.least < end {
					visit(w, c<<p.shift, least, end)
				}
			}
		})
	}
	// next[j] counts the entries of column j, and then is where the next one goes.
	start := zeros[int](p.coarse + 1)
	next, total := start[1:], 0
	scan(func(w *weights, _ int, least, end int32) {
		for _, entry := range w.entries {
			if least <= entry.index && entry.index < end {
				next[entry.index]++
			}
		}
	})
	for j, count := range next {
		next[j], total = total, total+count
	}
	transposed := zeros[weight](total)
	scan(func(w *weights, first int, least, end int32) {
		for i, from := range w.start[:len(w.start)-1] {
			for _, entry := range w.entries[from:w.start[i+1]] {
				if j := entry.index; least <= j && j < end {
					transposed[next[j]] = weight{int32(first + i), entry.value}
					next[j]++
				}
			}
		}
	})
	p.start, p.transposed = start, transposed
}
