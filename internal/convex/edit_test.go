package convex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
)

// projectPieces projects as an engine would, with one part for each piece.
func projectPieces(pieces []Piece, x []float64) []float64 {
	dst := make([]float64, len(x))
	for _, p := range pieces {
		dst, x := dst[p.Lo:p.Hi], x[p.Lo:p.Hi]
		switch {
		case p.Local != nil:
			p.Local.ProjectPart(dst, x, 0)
		case p.Opaque != nil:
			p.Opaque.Project(dst, x)
		default:
			p.Coupled.Begin()
			for total, done := (Tally{}), false; !done; done = p.Coupled.Update(total) {
				total = p.Coupled.Measure(total, x, 0)
			}
			p.Coupled.Apply(dst, x, 0)
		}
	}
	return dst
}

type identity struct{}

func (identity) Project(dst, x []float64) { copy(dst, x) }

// layout is a product with boxes and cones in every kind of piece.
type layout struct {
	sets             []Set
	sizes            []int
	lower, upper, mu []float64
}

// newLayout draws the bounds and the coefficients.
func newLayout(rng *rand.Rand) *layout {
	l, inf := new(layout), math.Inf(1)
	add := func(set Set, size int, lower, upper float64) {
		l.sets, l.sizes = append(l.sets, set), append(l.sizes, size)
		l.lower, l.upper = append(l.lower, slices.Repeat([]float64{lower}, size)...), append(l.upper, slices.Repeat([]float64{upper}, size)...)
	}
	addInterval := func(size int) {
		b := Interval{-rng.Float64(), rng.Float64()}
		add(b, size, b.Lower, b.Upper)
	}
	addCones := func(count, size int) {
		mu := rng.Float64()
		l.mu = append(l.mu, slices.Repeat([]float64{mu}, count)...)
		add(plain.Must(NewBlocks(cone{mu}, size)), count*size, -inf, inf)
	}
	addInterval(2000)
	addCones(1, 9000)
	addInterval(3)
	addCones(2, 3)
	add(plain.Must(NewBall(0)), 2, -inf, inf)
	addInterval(4)
	addCones(700, 3)
	for range 2 * enoughBlocks {
		add(identity{}, 2, -inf, inf)
		addInterval(2)
		addCones(1, 3)
	}
	return l
}

func TestEditorsReachEveryBoxAndConeAndLeaveTheSet(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	first, second := newLayout(rng), newLayout(rng)
	set, x := plain.Must(NewProduct(first.sets, first.sizes)), looptest.Normal(rng, len(first.lower))
	before, pieces := projected(set, x), plain.Must(Split(set, len(x)))
	if !slices.ContainsFunc(pieces, func(p Piece) bool { return p.Coupled != nil }) || pieces[len(pieces)-1].Opaque == nil {
		t.Fatal("the layout lacks a kind of piece")
	}

	bounds, cones := NewBoundsEditor(pieces), NewConeEditor(pieces)
	if !looptest.Close(projectPieces(pieces, x), before) {
		t.Error("making the editors has changed the pieces")
	}
	if boundsErr, muErr := bounds.Check(second.lower, second.upper), cones.Check(second.mu); boundsErr != nil || muErr != nil {
		t.Fatal(boundsErr, muErr)
	}
	bounds.Set(second.lower, nil)
	bounds.Set(nil, second.upper)
	cones.Set(second.mu)
	if !looptest.Close(projectPieces(pieces, x), projected(plain.Must(NewProduct(second.sets, second.sizes)), x)) {
		t.Error("the edited pieces are not the new set")
	}
	if !slices.Equal(projected(set, x), before) {
		t.Error("the set has changed along with its pieces")
	}
}
