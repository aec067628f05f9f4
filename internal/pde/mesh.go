package pde

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/sparse"
)

// Mesh is a membrane between two obstacles, in linear elements on a Delaunay mesh
// of about n nodes that come in no useful order.
func Mesh(n int, rng *rand.Rand) Problem {
	const jitter, ceiling = 0.4, 0.006
	k := Side(n) + 2
	n = (k - 2) * (k - 2)
	points, unknown, order := make([]r2.Vec, k*k), make([]int, k*k), rng.Perm(n)
	for i := range points {
		line, node := i/k, i%k
		points[i], unknown[i] = r2.Scale(1/float64(k-1), r2.Vec{X: float64(node), Y: float64(line)}), -1
		if min(line, node) > 0 && max(line, node) < k-1 {
			shift := r2.Vec{X: uniform(rng, -jitter, jitter), Y: uniform(rng, -jitter, jitter)}
			points[i], unknown[i] = r2.Add(points[i], r2.Scale(1/float64(k), shift)), order[(line-1)*(k-2)+node-1]
		}
	}
	t := splitCells(points, k)
	t.flip()

	var entries triplet.List
	load, q := NewLoad(rng), make([]float64, n)
	for corners := range slices.Chunk(t.corners, 3) {
		area := t.area(corners[0], corners[1], corners[2])
		opposite := func(c int) r2.Vec { return r2.Sub(points[corners[(c+1)%3]], points[corners[(c+2)%3]]) }
		for c, i := range corners {
			if unknown[i] < 0 {
				continue
			}
			q[unknown[i]] += area / 3 * load.at(points[i].X, points[i].Y)
			for d, j := range corners {
				if unknown[j] >= 0 {
					entries.Add(unknown[i], unknown[j], r2.Dot(opposite(c), opposite(d))/(4*area))
				}
			}
		}
	}
	p := overOrthant(must(sparse.FromTriplets(n, n, entries.Row, entries.Col, entries.Val)), q)
	p.Upper = slices.Repeat([]float64{ceiling}, n)
	return p
}

// triangulation lists the corners of each triangle anticlockwise. Edge e leads
// from corner e to the next of its triangle, and twin[e] leads back, or is −1.
type triangulation struct {
	points        []r2.Vec
	corners, twin []int
}

func next(e int) int { return e - e%3 + (e+1)%3 }

func (t *triangulation) area(a, b, c int) float64 {
	return r2.Cross(r2.Sub(t.points[b], t.points[a]), r2.Sub(t.points[c], t.points[a])) / 2
}

// splitCells halves each cell of a distorted k×k grid along a diagonal inside it.
func splitCells(points []r2.Vec, k int) *triangulation {
	t := &triangulation{points: points}
	for cell := range (k - 1) * (k - 1) {
		a := cell/(k-1)*k + cell%(k-1)
		b, c, d := a+1, a+k+1, a+k
		if min(t.area(a, b, c), t.area(a, c, d)) < min(t.area(b, c, d), t.area(b, d, a)) {
			a, b, c, d = b, c, d, a
		}
		t.corners = append(t.corners, a, b, c, a, c, d)
	}
	t.twin = slices.Repeat([]int{-1}, len(t.corners))
	open := map[[2]int]int{}
	for e, from := range t.corners {
		to := t.corners[next(e)]
		if back, found := open[[2]int{to, from}]; found {
			t.join(e, back)
			delete(open, [2]int{to, from})
		} else {
			open[[2]int{from, to}] = e
		}
	}
	return t
}

func (t *triangulation) join(e, back int) {
	if t.twin[e] = back; back >= 0 {
		t.twin[back] = e
	}
}

// cotangent returns that of the angle opposite edge e.
func (t *triangulation) cotangent(e int) float64 {
	apex := t.points[t.corners[next(next(e))]]
	u, v := r2.Sub(t.points[t.corners[e]], apex), r2.Sub(t.points[t.corners[next(e)]], apex)
	return r2.Dot(u, v) / r2.Cross(u, v)
}

// flip turns edges until the triangulation is Delaunay's (Lawson, 1977).
func (t *triangulation) flip() {
	for flipped := true; flipped; {
		flipped = false
		for e, back := range t.twin {
			if back < e || t.cotangent(e)+t.cotangent(back) > -1e-9 {
				continue
			}
			last, backLast := next(next(e)), next(next(back))
			outer, backOuter := t.twin[last], t.twin[backLast]
			t.corners[e], t.corners[back] = t.corners[backLast], t.corners[last]
			t.join(e, backOuter)
			t.join(back, outer)
			t.join(last, backLast)
			flipped = true
		}
	}
}
