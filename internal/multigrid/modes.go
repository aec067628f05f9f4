package multigrid

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/varineq/varineq/simd"
)

func newModes(n, block, count int) Modes { return Modes{block, count, zeros[float64](n * count)} }

func (m Modes) isScalar() bool { return m.Block == 1 && m.Count == 1 }

func (m Modes) get(dst []float64, mode int) {
	for i := range dst {
		dst[i] = m.Values[i*m.Count+mode]
	}
}

// set scales x to a largest entry of 1, which keeps prolongators in range.
func (m Modes) set(mode int, x []float64) {
	peak := max(simd.MaxAbs(x), simd.Tiny)
	for i, v := range x {
		m.Values[i*m.Count+mode] = v / peak
	}
}

// normalized returns a copy of m for nodes of some size, scaled as set does.
func (m Modes) normalized(block int) Modes {
	n := len(m.Values) / m.Count
	result, mode := newModes(n, block, m.Count), zeros[float64](n)
	for k := range m.Count {
		m.get(mode, k)
		result.set(k, mode)
	}
	return result
}

// widened returns m with room for more modes.
func (m Modes) widened(more int) Modes {
	n := len(m.Values) / m.Count
	wide := newModes(n, m.Block, m.Count+more)
	for i := range n {
		copy(wide.row(i), m.row(i))
	}
	return wide
}

// translations returns one mode for each unknown of a node, which is scale there
// and zero in the others. A nil scale is 1.
func translations(a *Matrix, block int, scale []float64) Modes {
	m := newModes(a.n, block, block)
	a.each(func(lo, hi int) {
		for i, component := lo, lo%block; i < hi; i++ {
			if m.Values[i*block+component] = 1; scale != nil {
				m.Values[i*block+component] = scale[i]
			}
			if component++; component == block {
				component = 0
			}
		}
	})
	return m
}

// noise multiplies each entry of x by a number from (−1, 1) that depends on its
// place and on the seed, and returns x.
func noise(x []float64, seed uint64) []float64 {
	random := rand.New(rand.NewPCG(seed, 1))
	for i := range x {
		x[i] *= 2*random.Float64() - 1
	}
	return x
}

// fit returns the tentative prolongator that reproduces the modes on each
// aggregate, and the coarse modes from which it does so.
func fit(a *Matrix, modes Modes, of []int32, count int) (*tentative, Modes) {
	if modes.Count == 1 {
		return &tentative{modes, of, count}, Modes{1, 1, filled(count, 1.0)}
	}
	members := make([][]int32, count)
	for i := range a.n {
		if aggregate := of[i/modes.Block]; aggregate != unassigned {
			members[aggregate] = append(members[aggregate], int32(i))
		}
	}
	k := modes.Count
	t, coarse := &tentative{Modes{modes.Block, k, slices.Clone(modes.Values)}, of, count}, newModes(count*k, k, k)
	a.team.each(newPartition(count, a.n/count*k*k), func(lo, hi int) {
		for aggregate := lo; aggregate < hi; aggregate++ {
			orthogonalize(a, t.basis, members[aggregate], coarse.Values[aggregate*k*k:][:k*k])
		}
	})
	return t, coarse
}

// orthogonalize factors some rows of q as QR by Gram-Schmidt, in the inner product
// of the diagonal of a. Columns that depend on earlier ones become zero, and
// the others have a largest entry of 1.
func orthogonalize(a *Matrix, q Modes, rows []int32, r []float64) {
	const dependent = 1e-7
	k := q.Count
	dot := func(u, v int) (sum float64) {
		for _, i := range rows {
			row := q.row(int(i))
			sum += row[u] * a.Diagonal(int(i)) * row[v]
		}
		return sum
	}
	var squares [MaxModes]float64
	for v := range k {
		before := dot(v, v)
		for u := range v {
			if squares[u] > 0 {
				r[u*k+v] = dot(u, v) / squares[u]
				for _, i := range rows {
					row := q.row(int(i))
					row[v] -= r[u*k+v] * row[u]
				}
			}
		}
		scale := 0.0
		if dot(v, v) > dependent*dependent*before {
			for _, i := range rows {
				r[v*k+v] = max(r[v*k+v], math.Abs(q.row(int(i))[v]))
			}
			scale = 1 / r[v*k+v]
		}
		for _, i := range rows {
			q.row(int(i))[v] *= scale
		}
		squares[v] = dot(v, v)
	}
}
