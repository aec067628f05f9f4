package linear

import (
	"github.com/varineq/varineq/internal/host/comm"
	"github.com/varineq/varineq/sparse"
)

// splitGram is the own block of a Shard with a term Bᵀ·diag(w)·B. Each process
// keeps the columns of B that belong to its unknowns, so an entry of Bx is the sum
// of the processes' parts of it. It is not Factored, since its factors are partial.
type splitGram struct {
	Implicit
	gram  *Gram // the same
	world comm.World
	// shared counts the rows of B that lie in several processes. They come first, in all.
	shared int
}

// AddGram adds Bᵀ·diag(w)·B to the matrix. Of b it reads the process's own columns
// only, so the others may be empty. All call it together, and if one fails all do.
func (s *Shard) AddGram(b *sparse.CSR, w []float64) error {
	rows, _ := b.Dims()
	if err := comm.Agree(s.World, checkWeights(w, rows)); err != nil {
		return err
	}
	n, _ := s.Dims()
	ownPart := columnRange(b, int32(s.First), int32(s.First)+int32(n))
	kept, shared := orderRows(s.World, rows, ownPart)
	weights := make([]float64, len(kept))
	for k, i := range kept {
		weights[k] = w[i]
	}
	m := s.own
	if m.Work(n) == 0 {
		m = nil
	}
	var g *Gram
	factor, err := sparse.PackRows(len(kept), n, func(k int) ([]int32, []float64) { return ownPart(kept[k]) })
	if err == nil {
		g, err = NewGram(m, Sparse(factor), weights)
	}
	if err = comm.Agree(s.World, err); err == nil {
		s.own = &splitGram{Implicit: g, gram: g, world: s.World, shared: shared}
	}
	return err
}

// columnRange returns the rows of b[:, lo:hi], each valid until the next.
func columnRange(b *sparse.CSR, lo, hi int32) func(i int) ([]int32, []float64) {
	start, allCol, allVal := b.Raw()
	var (
		col []int32
		val []float64
	)
	return func(i int) ([]int32, []float64) {
		col, val = col[:0], val[:0]
		for k := start[i]; k < start[i+1]; k++ {
			if j := allCol[k]; lo <= j && j < hi {
				col, val = append(col, j-lo), append(val, allVal[k])
			}
		}
		return col, val
	}
}

// orderRows lists the rows in which several processes have entries, and after
// those the rows in which only this one has.
func orderRows(world comm.World, rows int, ownPart func(i int) ([]int32, []float64)) (kept []int, shared int) {
	var own []int
	holders := make([]float64, rows)
	for i := range holders {
		if col, _ := ownPart(i); len(col) > 0 {
			own, holders[i] = append(own, i), 1
		}
	}
	world.Sum(holders)
	for i, count := range holders {
		if count > 1 {
			kept = append(kept, i)
		}
	}
	shared = len(kept)
	for _, i := range own {
		if holders[i] == 1 {
			kept = append(kept, i)
		}
	}
	return kept, shared
}

// Begin implements Implicit. All processes call it together.
func (g *splitGram) Begin(team *Team, x []float64) {
	if g.gram.Begin(team, x); g.shared > 0 {
		g.world.Sum(g.gram.inner[:g.shared])
	}
}

// AddMulTrans implements Matrix. All processes call it together.
func (g *splitGram) AddMulTrans(team *Team, dst, x []float64) {
	if m := g.gram.m; m != nil {
		m.AddMulTrans(team, dst, x)
	}
	g.Begin(team, x)
	team.mul(g.gram.bt, dst, g.gram.inner, dst, nil)
}

// Fork implements Implicit. A Shard serves one engine at a time, and needs no copy.
func (g *splitGram) Fork() Implicit { return g }
