package convex

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/simd"
)

// tallyNorm stores what normOf needs of a part. Squares outside the safe range
// are tallied apart, rescaled.
func tallyNorm(x []float64) (tally Tally) {
	square := simd.Dot(x, x)
	if !(square < 0x1p-900 || square > 0x1p900) {
		tally.Sum[0] = square
		return tally
	}
	slot, factor := 1, rescale
	if square > 1 {
		slot, factor = 2, 1/rescale
	}
	for _, v := range x {
		tally.Sum[slot] += (v * factor) * (v * factor)
	}
	return tally
}

const rescale = 0x1p600

func normOf(t Tally) float64 {
	if t.Sum[1] == 0 && t.Sum[2] == 0 {
		return math.Sqrt(t.Sum[0])
	}
	return math.Hypot(math.Hypot(math.Sqrt(t.Sum[0]), math.Sqrt(t.Sum[1])/rescale), math.Sqrt(t.Sum[2])*rescale)
}

// resize stores x·to/from in dst, even where that ratio alone would underflow.
func resize(dst, x []float64, from, to float64) {
	switch factor := to / from; {
	case from <= to:
		copy(dst, x)
	case factor < 0x1p-900 && to > 0:
		simd.Scale(dst, 1/from, x)
		simd.Scale(dst, to, dst)
	default:
		simd.Scale(dst, factor, x)
	}
}

// oneRound is the part of Coupled that sets with a closed formula share.
type oneRound struct{}

func (oneRound) Forget() {}
func (oneRound) Begin()  {}

// ball is {‖x‖ ≤ radius}.
type ball struct {
	bounded
	radius float64
}

// NewBall returns {‖x‖ ≤ radius}.
func NewBall(radius float64) (Set, error) { return withRadius(ball{radius: radius}, radius) }

func (b ball) Project(dst, x []float64) {
	checkLengths(dst, x, anyDim)
	s := ballSearch{ball: b}
	s.Update(measureWhole(x, s.Measure))
	applyWhole(dst, x, s.Apply)
}

func (b ball) Support(w []float64, _ int) float64 { return b.radius * floats.Norm(w, 2) }
func (b ball) search() Coupled                    { return &ballSearch{ball: b} }

func (b ball) projectLanes(l lanes) {
	factor := l.squaredNorms(0)
	fused.BallFactor(factor, b.radius)
	l.scale(0, factor)
}

type ballSearch struct {
	ball
	oneRound
	norm float64
}

func (*ballSearch) Measure(_ Tally, x []float64, _ int) Tally { return tallyNorm(x) }
func (s *ballSearch) Apply(dst, x []float64, _ int)           { resize(dst, x, s.norm, s.radius) }

func (s *ballSearch) Update(total Tally) bool {
	s.norm = normOf(total)
	return true
}

// cone is {‖(x₂, x₃, …)‖ ≤ μx₁}. x₁ is its head and the rest its tail.
type cone struct{ mu float64 }

// largestMu keeps μ² and its products with entries finite.
const largestMu = 1e50

// NewCone returns {‖(x₂, x₃, …)‖ ≤ μx₁}.
func NewCone(mu float64) (Set, error) {
	if err := checkMu(mu); err != nil {
		return nil, err
	}
	return cone{mu}, nil
}

func checkMu(mu float64) error {
	if !(mu >= 0 && mu <= largestMu) {
		return fmt.Errorf("mu is %v; it must be from 0 to %g", mu, largestMu)
	}
	return nil
}

func checkEachMu(mu []float64) error {
	for i, m := range mu {
		if err := checkMu(m); err != nil {
			return fmt.Errorf("cone %d: %w", i, err)
		}
	}
	return nil
}

func (c cone) Project(dst, x []float64) {
	checkLengths(dst, x, anyDim)
	if len(x) == 3 && c.projectContact((*[3]float64)(dst), x[0], x[1], x[2]) {
		return
	}
	s := coneSearch{cone: c}
	s.Update(measureWhole(x, s.Measure))
	applyWhole(dst, x, s.Apply)
}

// projectContact is Project for three entries, which is several times faster. It
// reports false, and stores nothing, unless the squares are safe.
func (c cone) projectContact(dst *[3]float64, head, u, v float64) bool {
	const tiny, huge = 0x1p-400, 0x1p400
	square := u*u + v*v
	if !(square <= huge && (square >= tiny || u == 0 && v == 0) && math.Abs(head) <= huge) {
		return false
	}
	if norm := math.Sqrt(square); norm > c.mu*head || head < 0 {
		if head = (head + c.mu*norm) / (1 + c.mu*c.mu); head > 0 {
			factor := c.mu * head / norm
			u, v = factor*u, factor*v
		} else {
			head, u, v = 0, 0, 0
		}
	}
	*dst = [3]float64{head, u, v}
	return true
}

func (c cone) Recede(v []float64, _ int)    { c.Project(v, v) }
func (cone) Support([]float64, int) float64 { return 0 }
func (c cone) search() Coupled              { return &coneSearch{cone: c} }

func projectConeLanes(l lanes, mu []float64) {
	factor := l.squaredNorms(1)
	fused.ConeFactor(l.row(0), factor, mu)
	l.scale(1, factor)
}

type coneSearch struct {
	cone
	oneRound
	head, norm float64
}

// Measure passes the head on as the maximum.
func (*coneSearch) Measure(_ Tally, x []float64, at int) Tally {
	head := math.Inf(-1)
	if at == 0 && len(x) > 0 {
		head, x = x[0], x[1:]
	}
	tally := tallyNorm(x)
	tally.Max = head
	return tally
}

func (s *coneSearch) Update(total Tally) bool {
	s.norm = normOf(total)
	s.head = max((total.Max+s.mu*s.norm)/(1+s.mu*s.mu), 0, total.Max)
	return true
}

func (s *coneSearch) Apply(dst, x []float64, at int) {
	if at == 0 {
		dst[0] = s.head
		dst, x = dst[1:], x[1:]
	}
	resize(dst, x, s.norm, s.mu*s.head)
}
