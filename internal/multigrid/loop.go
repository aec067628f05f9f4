package multigrid

import "math/bits"

const (
	// A chunk has at least chunkEntries entries, to repay its handing out, and a
	// matrix has at most maxChunks chunks.
	chunkEntries = 1 << 14
	maxChunks    = 1 << 10
	// During set-up, each worker takes pollChunks chunks between polls.
	pollChunks = 32
)

// partition cuts rows into chunks of 2^shift. Chunk c has the colour c mod
// colours, and no entry of the matrix joins two chunks of one colour.
type partition struct {
	n       int
	shift   uint
	colours int
}

func newPartition(n, rowLength int) partition {
	rows := max(chunkEntries/max(rowLength, 1), n/maxChunks, 64)
	return partition{n: n, shift: uint(bits.Len(uint(rows - 1))), colours: 1}
}

func (p *partition) colourFor(bandwidth int) {
	p.colours = min((bandwidth+1<<p.shift-1)>>p.shift+1, p.count())
}

func (p *partition) count() int { return (p.n + 1<<p.shift - 1) >> p.shift }

func (p *partition) span(chunk int) (lo, hi int) {
	return chunk << p.shift, min((chunk+1)<<p.shift, p.n)
}

// suits reports whether src can read and multiply each chunk at about full speed.
func (p *partition) suits(src Source) bool {
	size := 1 << p.shift
	return src.NextCut(size) == size || src.NextCut(1) <= size/4
}

// precedes reports whether a forward sweep reaches row j before its neighbour i.
func (p *partition) precedes(j, i int) bool {
	if cj, ci := j>>p.shift, i>>p.shift; cj != ci {
		return cj%p.colours < ci%p.colours
	}
	return j^1 < i^1
}

// Turn returns the row that has turn k in a forward sweep over count rows. Turns
// go up to count rounded up to even, and ok is false for one that has no row.
// The rows of each pair are swapped, since along a grid line each would else have
// to wait for the result of the last.
func Turn(k, count int) (row int, ok bool) { return k ^ 1, k^1 < count }

// Direction is the order of a sweep.
type Direction bool

// A backward sweep visits the rows in the reverse order of a forward one.
const (
	Forward  Direction = true
	Backward Direction = false
)

// Loop runs methods of its owner over the chunks of a matrix's rows, on all
// workers and without allocating. Chunks depend on the matrix alone and sums
// are added in their order, so no bit depends on the workers.
type Loop[T any] struct {
	owner  T
	rows   *partition
	team   *team
	shares []int
	sums   [][2]float64

	// The pass in progress takes every stride-th chunk from first on.
	each          func(owner T, lo, hi int)
	sum           func(owner T, lo, hi int) (float64, float64)
	first, stride int
}

// NewLoop returns a loop over the rows of a.
func NewLoop[T any](owner T, a *Matrix) *Loop[T] { return newLoop(owner, &a.partition, a.team) }

func newLoop[T any](owner T, rows *partition, t *team) *Loop[T] {
	return &Loop[T]{owner: owner, rows: rows, team: t, shares: make([]int, t.Workers()+1), sums: make([][2]float64, rows.count())}
}

// Each calls body on every chunk.
func (l *Loop[T]) Each(body func(owner T, lo, hi int)) {
	l.each, l.sum = body, nil
	l.pass(0, 1)
}

// Sum calls body on every chunk, and adds up its results.
func (l *Loop[T]) Sum(body func(owner T, lo, hi int) (float64, float64)) (a, b float64) {
	l.each, l.sum = nil, body
	l.pass(0, 1)
	for _, s := range l.sums {
		a, b = a+s[0], b+s[1]
	}
	return a, b
}

// Sweep calls body on the chunks one colour at a time, so that it may update a
// vector in place while it reads the neighbours of its rows.
func (l *Loop[T]) Sweep(direction Direction, body func(owner T, lo, hi int)) {
	l.each, l.sum = body, nil
	for colour := range l.rows.colours {
		if direction == Backward {
			colour = l.rows.colours - 1 - colour
		}
		l.pass(colour, l.rows.colours)
	}
}

func (l *Loop[T]) pass(first, stride int) {
	l.first, l.stride = first, stride
	items := (l.rows.count() - first + stride - 1) / stride
	batch := items
	if l.team.stop != nil {
		batch = pollChunks * l.team.Workers()
	}
	for done := 0; done < items; done += batch {
		l.team.poll()
		count := min(batch, items-done)
		if count == 1 {
			l.Run(done)
			continue
		}
		for w := range l.shares {
			l.shares[w] = done + w*count/(len(l.shares)-1)
		}
		l.team.Run(l, l.shares)
	}
}

// Run implements pool.Task.
func (l *Loop[T]) Run(item int) {
	chunk := l.first + item*l.stride
	lo, hi := l.rows.span(chunk)
	if l.each != nil {
		l.each(l.owner, lo, hi)
		return
	}
	l.sums[chunk][0], l.sums[chunk][1] = l.sum(l.owner, lo, hi)
}
