package convex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
)

const testDim = 12

// everySet returns built-in sets that exist in testDim dimensions.
func everySet() map[string]Set {
	inf, normal := math.Inf(1), looptest.Normal(rand.New(rand.NewPCG(1, 1)), testDim)
	ball, simplex, cone := plain.Must(NewBall(2)), plain.Must(NewSimplex(3)), plain.Must(NewCone(0.5))
	return map[string]Set{
		"interval":   Interval{-1, inf},
		"box":        plain.Must(NewBox(slices.Repeat([]float64{-inf, 1, -2, -inf}, 3), slices.Repeat([]float64{-1, inf, 3, inf}, 3))),
		"ball":       ball,
		"simplex":    simplex,
		"l1 ball":    plain.Must(NewL1Ball(2)),
		"cone":       cone,
		"half-space": plain.Must(NewPlane(normal, 2, false)),
		"hyperplane": plain.Must(NewPlane(normal, -2, true)),
		"balls":      plain.Must(NewBlocks(ball, 4)),
		"cones":      plain.Must(NewCones([]float64{0.1, 1, 0, 3}, 3)),
		"mixed":      plain.Must(NewProduct([]Set{ball, Interval{0, inf}, cone, simplex}, []int{3, 2, 3, 4})),
	}
}

func projected(set Set, x []float64) []float64 {
	dst := make([]float64, len(x))
	set.Project(dst, x)
	return dst
}

// A point far out along v projects to far out along the unbounded part of v.
func TestRecedeIsTheProjectionSeenFromAfar(t *testing.T) {
	const far = 1e9
	rng := rand.New(rand.NewPCG(2, 2))
	for name, set := range everySet() {
		for range 20 {
			v := looptest.Normal(rng, testDim)
			want := projected(set, floats.ScaleTo(make([]float64, testDim), far, v))
			floats.Scale(1/far, want)
			for _, p := range plain.Must(Split(set, testDim)) {
				p.Geometry().Recede(v[p.Lo:p.Hi], 0)
			}
			if !floats.EqualApprox(v, want, 1e-7) {
				t.Fatalf("%s: the direction is %v, want %v", name, v, want)
			}
		}
	}
}

// w = z − P(z) is normal to the set at P(z), so ⟨w, x⟩ is largest there.
func TestSupportIsTakenWhereTheDirectionIsNormal(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for name, set := range everySet() {
		for range 20 {
			w := looptest.Normal(rng, testDim)
			floats.Scale(5, w)
			x, got := projected(set, w), 0.0
			floats.Sub(w, x)
			for _, p := range plain.Must(Split(set, testDim)) {
				got += p.Geometry().Support(w[p.Lo:p.Hi], 0)
			}
			if want := floats.Dot(w, x); !(math.Abs(got-want) <= 1e-11) {
				t.Fatalf("%s: the support is %v, want %v", name, got, want)
			}
		}
	}
}
