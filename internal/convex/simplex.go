package convex

import (
	"math"
	"slices"

	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/simd"
)

// simplex is {x ≥ 0, Σx = radius}, or with l1 the ball {Σ|x| ≤ radius}. The
// projection cuts a threshold θ off the entries, or off their sizes.
type simplex struct {
	bounded
	radius float64
	l1     bool
}

// NewSimplex returns {x ≥ 0, Σx = radius}.
func NewSimplex(radius float64) (Set, error) { return withRadius(simplex{radius: radius}, radius) }

// NewL1Ball returns {Σ|x| ≤ radius}.
func NewL1Ball(radius float64) (Set, error) {
	return withRadius(simplex{radius: radius, l1: true}, radius)
}

func (s simplex) Project(dst, x []float64) {
	checkLengths(dst, x, anyDim)
	t := threshold{simplex: s}
	if len(x) > partLength {
		t.projectLong(dst, x)
		return
	}
	t.settle(x)
	t.Apply(dst, x, 0)
}

// settle finds the θ of x.
func (t *threshold) settle(x []float64) {
	var total Tally
	t.Begin()
	for done := len(x) == 0; !done; done = t.Update(total) {
		total = t.Measure(total, x, 0)
	}
}

// projectLong remembers the largest entry of each part, so that later rounds need
// not read the parts that lie below θ.
func (t *threshold) projectLong(dst, x []float64) {
	var peaks [2048]float64
	length := max((len(x)/len(peaks)+8)&^7, 512)
	t.Begin()
	parts := (len(x) + length - 1) / length
	for done := false; !done; {
		total := Tally{Max: math.Inf(-1)}
		for k := range parts {
			part := t.Measure(Tally{Max: peaks[k]}, x[k*length:min((k+1)*length, len(x))], 0)
			peaks[k] = part.Max
			total.Merge(part)
		}
		if done = t.Update(total); !done && t.round == 1 {
			t.raiseTo(peaks[:parts])
		}
	}
	for k := range parts {
		if lo, hi := k*length, min((k+1)*length, len(x)); peaks[k]-t.shift-t.rest <= 0 {
			clear(dst[lo:hi])
		} else {
			t.Apply(dst[lo:hi], x[lo:hi], lo)
		}
	}
}

// raiseTo makes θ at least the threshold of some of the entries, which is never
// above that of all. If few entries stay, the parts' peaks hold nearly all of them.
func (t *threshold) raiseTo(some []float64) {
	bound := threshold{simplex: t.simplex}
	if bound.settle(some); bound.shift > t.shift {
		t.shift, t.rest, t.count, t.below = bound.shift, bound.rest, -1, false
	}
}

func (s simplex) Support(w []float64, _ int) float64 {
	if s.l1 {
		return s.radius * simd.MaxAbs(w)
	}
	return s.radius * slices.Max(w)
}

func (s simplex) search() Coupled { return &threshold{simplex: s} }

// threshold finds the θ with Σ max(xᵢ − θ, 0) = radius by Newton's method. That
// sum is convex and piecewise linear, so after one step θ rises to the root, and
// is there when a step leaves the same entries above it. Each step divides the
// product of the surplus and their count by four, so there are few.
type threshold struct {
	simplex
	// θ is shift + rest, which keeps the radius from being lost beside large entries.
	shift, rest float64
	round       int
	count       float64 // of the entries above the last θ
	below       bool    // the last θ was at most the root
}

const (
	maxRounds = 200
	// The first guessRounds may guess, if more than guessCount entries are in play.
	guessRounds = 2
	guessCount  = 256
)

func (t *threshold) Forget() { t.shift, t.rest = 0, 0 }

func (t *threshold) Begin() {
	if !(math.Abs(t.shift+t.rest) <= math.MaxFloat64) {
		t.Forget()
	}
	t.round, t.count, t.below = 0, -1, false
}

func (t *threshold) Measure(last Tally, x []float64, _ int) Tally {
	if t.round > 0 && last.Max-t.shift-t.rest <= 0 {
		return Tally{Max: last.Max}
	}
	var tally Tally
	if t.l1 {
		tally.Sum[0], tally.Sum[1], tally.Max = fused.AbsExcess(x, t.shift, t.rest)
	} else {
		tally.Sum[0], tally.Sum[1], tally.Max = fused.Excess(x, t.shift, t.rest)
	}
	return tally
}

func (t *threshold) Update(total Tally) (done bool) {
	sum, count, peak := total.Sum[0], total.Sum[1], total.Max
	if math.IsNaN(sum) || math.IsInf(peak, 0) {
		t.shift = math.NaN()
		return true
	}
	if t.l1 && t.shift == 0 && t.rest == 0 && sum <= t.radius {
		return true
	}
	// A step from far away is too coarse to end on, even if it crossed no entry.
	done = count > 0 && (count == t.count || t.below && count > t.count) && sum <= 2*t.radius
	t.below, t.count = t.count >= 0 && sum >= t.radius, count
	t.round++
	step := (sum - t.radius) / count
	if surplus := sum / t.radius; surplus > 16 && t.round <= guessRounds && count > guessCount {
		// Far below the root, Newton's steps only cut the sum by e or so each. This
		// guess is right for a normal tail, and if it is not, they take over.
		step = min(step*math.Pow(math.Log(surplus), 0.7), (step+peak-t.shift-t.rest)/2)
		t.count, t.below = -1, false
	}
	t.move(step)
	// The largest entry alone gives a lower bound, which may be the better one.
	if !(peak-t.shift-t.rest <= t.radius) || count == 0 || peak-t.shift-t.rest <= 0 {
		t.shift, t.rest = peak, 0
		t.move(-t.radius)
		if !done {
			t.count, t.below = -1, false
		}
	}
	if t.l1 && t.shift < 0 {
		t.shift, t.rest, t.count, t.below = 0, 0, -1, false
	}
	return done || t.round == maxRounds
}

// move adds to θ, and leaves in rest only what shift cannot hold.
func (t *threshold) move(by float64) {
	a, b := t.shift, t.rest+by
	t.shift = a + b
	held := t.shift - a
	t.rest = (a - (t.shift - held)) + (b - held)
}

func (t *threshold) Apply(dst, x []float64, _ int) {
	switch {
	case math.IsNaN(t.shift):
		simd.Scale(dst, t.shift, x)
	case t.l1:
		fused.Shrink(dst, x, t.shift, t.rest)
	default:
		fused.Cut(dst, x, t.shift, t.rest)
	}
}

// projectLanes runs the same search in every lane, from the largest entry's bound.
func (s simplex) projectLanes(l lanes) {
	if s.l1 {
		fused.Abs(l.entries(), l.entries())
	}
	top, rest, sum, count := l.spare(0), l.filled(1, -s.radius), l.filled(2, 0), l.filled(3, 0)
	copy(top, l.row(0))
	for j := 1; j < l.size; j++ {
		fused.Raise(top, l.row(j))
	}
	for active, before := math.MaxFloat64, math.Inf(1); active < before; {
		for j := range l.size {
			fused.AddExcess(sum, count, l.row(j), top, rest)
		}
		before, active = active, fused.NewtonStep(rest, sum, count, s.radius)
	}
	for j := range l.size {
		fused.CutEach(l.row(j), top, rest)
		if s.l1 {
			// Inside the ball the simplex's point is no smaller than |x|, and outside no larger.
			l.gather(sum, j)
			fused.ClampSize(l.row(j), sum, l.row(j))
		}
	}
}
