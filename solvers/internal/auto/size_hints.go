package auto

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
)

// endless is the distance from which a bound counts as infinite.
const endless = 1e20

// sizeHints are what the data tell of the size of a group's unknowns, in the metric
// of the scaling. In a linear program, the right sides tell that of x, and the
// costs that of the multipliers.
type sizeHints struct {
	// origin holds the entries of P(0), and violated the other side's entries of F
	// that make P(0) no solution.
	origin, violated mean
	// possible holds the other entries of F, and the distances to bounds. Any of them
	// may be inactive, and huge.
	possible mean
}

// size returns the size that the hints suggest, or zero. All processes call it together.
func (h *sizeHints) size(e *engine.Engine) float64 {
	origin, _ := h.origin.values(e)
	violated, _ := h.violated.values(e)
	geometric, harmonic := h.possible.values(e)
	if violated > 0 {
		return max(origin, violated)
	}
	return max(origin, min(geometric, 100*harmonic))
}

// least returns a size that few of the hints lie far below, or +Inf.
func (h *sizeHints) least(e *engine.Engine) float64 {
	count, inverses := e.SumOf(h.violated.count+h.possible.count), e.SumOf(h.violated.inverses+h.possible.inverses)
	if count == 0 {
		return math.Inf(1)
	}
	return count / inverses
}

// mean takes the means of positive numbers, which no few of them can sway.
type mean struct{ count, logs, inverses float64 }

func (m *mean) add(v float64) {
	if v > 0 && v <= math.MaxFloat64 {
		// The bits of a float are its logarithm to within 6%, and far cheaper.
		m.count, m.logs, m.inverses = m.count+1, m.logs+float64(int64(math.Float64bits(v))), m.inverses+1/v
	}
}

func (m *mean) values(e *engine.Engine) (geometric, harmonic float64) {
	count, logs, inverses := e.SumOf(m.count), e.SumOf(m.logs), e.SumOf(m.inverses)
	if count == 0 {
		return 0, 0
	}
	return math.Float64frombits(uint64(logs / count)), count / inverses
}

// gatherHints fills in the hints of all groups, and the vectors of begin.
func (b *balance) gatherHints(origin, reach, force *engine.Vec) {
	e, scaling, norm := b.E, b.Scaling.Metric(), b.analysis.norm
	step := 1e60 / norm
	if e.HasOwnSet() {
		step = 1 / norm // a user's projection may not cope with more
	}
	e.Zero(origin)
	e.Project(origin, origin)
	e.Eval(force, origin)
	e.Copy(reach, force)
	e.Weigh(reach, scaling)
	e.Step(reach, origin, step, reach)

	b.clearSides()
	from, to, forces, weights := e.Data(origin), e.Data(reach), e.Data(force), e.Weights(scaling)
	for i, g := range e.Groups() {
		if b.isHeldBack(i, g) {
			continue // it may be a penalty
		}
		d := 1.0
		if weights != nil {
			d = math.Sqrt(weights[i])
		}
		own, other := b.sideOf(g), b.sideOf(g.Opposite())
		own.origin.add(math.Abs(from[i]) / d)
		answer, distance := math.Abs(forces[i])*d/norm, math.Abs(to[i]-from[i])/d
		if distance == 0 {
			other.possible.add(answer)
			continue
		}
		if other.violated.add(answer); distance < step*norm*answer/1e3 {
			own.possible.add(distance)
		}
	}
}
