package linear

import (
	"sort"

	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/simd"
	"github.com/varineq/varineq/sparse"
)

const (
	// partWork is the size of one part of a product, in nonzeros.
	partWork = 1 << 16
	// sharedWork is the least that pays for handing a product to other cores.
	sharedWork = 1 << 17
)

// Team runs whole products on the workers of a pool, with the same bits for any
// number of them. The zero Team works alone. It is not safe for concurrent use.
type Team struct {
	pool   *pool.Pool
	shares []int

	byRows    rowProduct
	byColumns columnProduct
}

// NewTeam returns a team of the pool's workers.
func NewTeam(workers *pool.Pool) *Team {
	return &Team{pool: workers, shares: make([]int, workers.Workers()+1)}
}

// workersFor returns how many workers should share some work.
func (t *Team) workersFor(work int64) int {
	if t.pool == nil || work < sharedWork {
		return 1
	}
	return t.pool.Workers()
}

func (t *Team) run(task pool.Task, parts, workers int) {
	if workers == 1 {
		for part := range parts {
			task.Run(part)
		}
		return
	}
	for w := range t.shares {
		t.shares[w] = w * parts / workers
	}
	t.pool.Run(task, t.shares)
}

// mul stores weights∘(m·x + add) in dst. add may be nil or dst, and weights nil.
func (t *Team) mul(m Multiplier, dst, x, add, weights []float64) {
	p := &t.byRows
	*p = rowProduct{m: m, dst: dst, x: x, add: add, weights: weights}
	work := m.Work(len(dst)) + int64(len(dst))
	p.parts = int(work/partWork) + 1
	t.run(p, p.parts, t.workersFor(work))
	*p = rowProduct{}
}

// rowProduct is a product in parts of equal work, which depend on m alone.
type rowProduct struct {
	m                    Multiplier
	dst, x, add, weights []float64
	parts                int
}

// partStart returns where a part begins, if the rows of m are cut into parts of equal work.
func partStart(m Multiplier, rows, part, parts int) int {
	if part == 0 || part == parts {
		return min(part, 1) * rows
	}
	goal := (m.Work(rows) + int64(rows)) / int64(parts) * int64(part)
	return min(m.NextCut(sort.Search(rows, func(i int) bool { return m.Work(i)+int64(i) >= goal })), rows)
}

// Run implements pool.Task.
func (p *rowProduct) Run(part int) {
	lo, hi := partStart(p.m, len(p.dst), part, p.parts), partStart(p.m, len(p.dst), part+1, p.parts)
	if lo == hi {
		return
	}
	dst := p.dst[lo:hi]
	p.m.MulRows(dst, p.x, partOf(p.add, lo, hi), lo)
	if p.weights != nil {
		simd.Mul(dst, dst, p.weights[lo:hi])
	}
}

// partOf returns v[lo:hi], or nil if v is.
func partOf(v []float64, lo, hi int) []float64 {
	if v == nil {
		return nil
	}
	return v[lo:hi]
}

// addMulTrans adds aᵀx to dst. Each worker takes one range of the columns.
func (t *Team) addMulTrans(a *sparse.Packed, dst, x []float64) {
	workers := t.workersFor(a.Work(len(x)))
	t.byColumns = columnProduct{a, dst, x, workers}
	t.run(&t.byColumns, workers, workers)
	t.byColumns = columnProduct{}
}

type columnProduct struct {
	a      *sparse.Packed
	dst, x []float64
	parts  int
}

// Run implements pool.Task.
func (p *columnProduct) Run(part int) {
	lo, hi := part*len(p.dst)/p.parts, (part+1)*len(p.dst)/p.parts
	p.a.MulTransRows(p.dst[lo:hi], p.x, p.dst[lo:hi], lo)
}
