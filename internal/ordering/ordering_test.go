package ordering

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
)

var methods = map[string]func(*Graph, *Meter) ([]int32, error){"minimum degree": MinimumDegree, "dissection": NestedDissection}

// pattern lists the columns of each row.
type pattern [][]int32

func (p pattern) join(i, j int) { p[i] = append(p[i], int32(j)) }

func (p pattern) graph() *Graph {
	start := make([]int64, len(p)+1)
	for i, row := range p {
		start[i+1] = start[i] + int64(len(row))
	}
	g := plain.Must(NewGraph(start, slices.Concat(p...), &Meter{}))
	return &g
}

// mesh is a grid with side points in each of its dimensions.
func mesh(side, dimensions int) pattern {
	steps := []int{1}
	for d := range dimensions {
		steps = append(steps, steps[d]*side)
	}
	p := make(pattern, steps[dimensions])
	for i := range p {
		for _, step := range steps[:dimensions] {
			if i/step%side > 0 {
				p.join(i, i-step)
			}
		}
	}
	return p
}

// randomPattern has loops, repeated edges, lone vertices and hubs.
func randomPattern(r *rapid.T) pattern {
	n, rng := rapid.IntRange(0, 600).Draw(r, "n"), rand.New(rand.NewPCG(rapid.Uint64().Draw(r, "seed"), 1))
	p := make(pattern, n)
	for range rapid.IntRange(0, 4*n).Draw(r, "edges") {
		p.join(rng.IntN(n), rng.IntN(n))
	}
	for hub := range rapid.IntRange(0, min(n, 12)).Draw(r, "hubs") {
		for range rng.IntN(n) {
			p.join(hub, rng.IntN(n))
		}
	}
	return p
}

// fillOf returns the entries of L. Row k has those on the paths of the elimination
// tree from its neighbours up to k.
func fillOf(g *Graph, order []int32) (fill int64) {
	parent, seenFrom, eliminated := slices.Repeat([]int32{none}, g.Len()), slices.Repeat([]int32{none}, g.Len()), make([]bool, g.Len())
	for _, k := range order {
		for _, v := range g.Neighbors(k) {
			for ; eliminated[v] && seenFrom[v] != k; v = parent[v] {
				if parent[v] == none {
					parent[v] = k
				}
				seenFrom[v] = k
				fill++
			}
		}
		eliminated[k] = true
	}
	return fill + int64(len(order))
}

// exactMinimumDegree eliminates on a dense matrix.
func exactMinimumDegree(g *Graph) (order []int32) {
	n := g.Len()
	joined, degree := make([]bool, n*n), make([]int, n)
	for v := range n {
		for _, u := range g.Neighbors(int32(v)) {
			joined[v*n+int(u)] = true
			degree[v]++
		}
	}
	for range n {
		p := slices.Index(degree, slices.Min(degree))
		var clique []int
		for v := range n {
			if joined[p*n+v] {
				clique, joined[v*n+p] = append(clique, v), false
				degree[v]--
			}
		}
		for _, v := range clique {
			for _, u := range clique {
				if u != v && !joined[v*n+u] {
					joined[v*n+u] = true
					degree[v]++
				}
			}
		}
		order, degree[p] = append(order, int32(p)), n
	}
	return order
}

func TestGraphIsSymmetricWithoutLoopsOrRepeats(t *testing.T) {
	g := pattern{{0, 2, 2}, {}, {0, 3}, {3}}.graph()
	for v, want := range [][]int32{{2}, {}, {0, 3}, {2}} {
		if got := slices.Sorted(slices.Values(g.Neighbors(int32(v)))); !slices.Equal(got, want) {
			t.Errorf("vertex %d has the neighbours %v, want %v", v, got, want)
		}
	}
}

func TestOrdersAreRepeatablePermutations(t *testing.T) {
	looptest.Property(t, func(r *rapid.T) {
		g := randomPattern(r).graph()
		for name, method := range methods {
			order := plain.Must(method(g, &Meter{}))
			sorted := slices.Compact(slices.Sorted(slices.Values(order)))
			if len(order) != g.Len() || len(sorted) != g.Len() {
				r.Fatalf("%s gives %v", name, order)
			}
			// A limit that is just met shows that the fill is foreseen rightly.
			if again, err := method(g, &Meter{MaxFill: fillOf(g, order)}); !slices.Equal(again, order) {
				r.Fatalf("%s gives another order the second time: %v", name, err)
			}
		}
	})
}

func TestApproximateDegreesAreNearlyAsGoodAsExactOnes(t *testing.T) {
	looptest.Property(t, func(r *rapid.T) {
		g := randomPattern(r).graph()
		if got, exact := fillOf(g, plain.Must(MinimumDegree(g, &Meter{}))), fillOf(g, exactMinimumDegree(g)); got > exact*115/100 {
			r.Fatalf("the fill is %d, and %d with exact degrees", got, exact)
		}
	})
}

func TestTreesHaveNoFill(t *testing.T) {
	const n = 3000
	rng := rand.New(rand.NewPCG(1, 2))
	for _, branches := range []int{1, 10, n} {
		p := make(pattern, n)
		for i := 1; i < n; i++ {
			p.join(i, rng.IntN(min(i, branches)))
		}
		g := p.graph()
		if fill := fillOf(g, plain.Must(MinimumDegree(g, &Meter{}))); fill != 2*n-1 {
			t.Errorf("with %d inner vertices the fill is %d", branches, fill)
		}
	}
}

func TestDissectionBeatsMinimumDegreeOnMeshes(t *testing.T) {
	for _, g := range []*Graph{mesh(200, 2).graph(), mesh(22, 3).graph()} {
		dissected, greedy := fillOf(g, plain.Must(NestedDissection(g, &Meter{}))), fillOf(g, plain.Must(MinimumDegree(g, &Meter{})))
		if dissected > greedy*95/100 {
			t.Errorf("%d vertices: the fill is %d, and %d by minimum degree", g.Len(), dissected, greedy)
		}
	}
}

func TestHubsOnAMeshComeLastAndCostLittle(t *testing.T) {
	const hubs = 5
	p := mesh(100, 2)
	n, bare := len(p), p.graph()
	p = append(p, make(pattern, hubs)...)
	for k := range hubs * n {
		p.join(n+k/n, k%n)
	}
	for name, method := range methods {
		var without, with Meter
		g := p.graph()
		want := fillOf(bare, plain.Must(method(bare, &without))) + hubs*int64(n+hubs)
		if got := fillOf(g, plain.Must(method(g, &with))); got > want*11/10 || with.Work() > 4*without.Work() {
			t.Errorf("%s: the fill is %d, want %d; the work rose from %d to %d", name, got, want, without.Work(), with.Work())
		}
	}
}

func TestGivesUpSoonAfterAnyBudget(t *testing.T) {
	g := mesh(45, 2).graph()
	for name, method := range methods {
		var whole Meter
		plain.Must(method(g, &whole))
		for budget := int64(1); budget < whole.Work(); budget += whole.Work() / 150 {
			meter := Meter{Budget: budget}
			if _, err := method(g, &meter); !errors.Is(err, ErrBudget) || meter.Work() > budget+4*int64(g.Len()) {
				t.Fatalf("%s with a budget of %d: %v after %d", name, budget, err, meter.Work())
			}
		}
	}
}
