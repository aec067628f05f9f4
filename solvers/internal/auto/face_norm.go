package auto

import (
	"math"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/engine"
)

const (
	// The norm is first measured after firstProbe iterations, and then whenever
	// those have doubled, with probeProducts products each time.
	firstProbe, probeProducts = 16, 8
	// A measured norm is raised by faceMargin, and replaces the one in use only if
	// that is worthwhile times as large.
	faceMargin, worthwhile = 1.5, 2
	// The norm grows again unless the estimate has fallen to gain times what it was.
	gain = 0.7
)

// faceNorm follows the norm of M in the directions in which a simplex lets the
// iterate move. The whole norm can be any larger: it grows with a constant that is
// added to a game's payoffs, and with the cost of a strategy that is never played.
// No scaling helps there, since a simplex has one scale.
type faceNorm struct {
	// share is the norm in use over the whole one.
	share float64
	// The vectors are nil if the set has no simplex.
	target, landing, product *engine.Vec
	probeAt                  int
	// The least estimates since the last probe, and between it and the one before.
	least, leastBefore float64
}

func newFaceNorm(e *engine.Engine) (f faceNorm) {
	simplices := 0.0
	convex.DoBlocks(e.Pieces(), func(b convex.Block) {
		if b.Kind == convex.SimplexBlock {
			simplices++
		}
	})
	if e.MaxOf(simplices) > 0 {
		f.target, f.landing, f.product = e.NewVec(), e.NewVec(), e.NewVec()
	}
	return f
}

func (f *faceNorm) begin() {
	f.share, f.probeAt, f.least, f.leastBefore = 1, firstProbe, math.Inf(1), math.Inf(1)
}

// reviewNorm takes the estimate after a total of iterations, and reports whether
// it has changed the norm. The stage must then begin anew.
func (m *scaledPRG) reviewNorm(total int, estimate float64) (changed bool) {
	f := &m.face
	if f.least = min(f.least, estimate); f.target == nil || total < f.probeAt {
		return false
	}
	before, hasGained := f.share, f.least < gain*f.leastBefore
	f.probeAt, f.leastBefore, f.least = 2*total, f.least, math.Inf(1)
	norm, isSlow := m.probeNorm()
	switch share := min(faceMargin*norm/m.fullNorm(), 1); {
	case !hasGained: // in the end the proof holds again
		f.share = min(max(share, worthwhile*f.share), 1)
	case share > f.share:
		f.share = share
	case isSlow && share > 0 && worthwhile*share < f.share:
		// The longer step may reveal further directions that are shut.
		f.share, f.probeAt = share, total+firstProbe
	}
	if f.share != before {
		m.stepControl, f.leastBefore = newStepControl(), math.Inf(1)
	}
	return f.share != before
}

// probeNorm is power iteration on JM, where J is the derivative of the projection
// at the target of the next step. An iterate that is not slow may cross the whole
// simplex, and then the norm is no more than a lower bound. It overwrites the spare.
func (m *scaledPRG) probeNorm() (norm float64, isSlow bool) {
	e, f, w, v := m.E, &m.face, m.Metric, m.YNext
	e.Eval(v, m.X)
	e.Weigh(v, w)
	e.Combine(f.target, 1, m.X, -scaledStep/m.stepNorm(), v)
	e.Project(f.landing, f.target)
	// The differences are long enough to open what the next steps would open.
	whole, move := e.WeightedDot(m.X, m.X, w), e.WeightedDistance(f.landing, m.X, w)
	share := 10 * math.Sqrt(move.Value()/whole.Value())
	size := min(max(share, 0.01), 0.1) * math.Sqrt(whole.Value())
	// derive replaces v by Jv for a v of that size, and returns the lengths of both.
	derive := func() (before, after float64) {
		before = math.Sqrt(e.WeightedDot(v, v, w).Value())
		e.Step(v, f.target, -size/before, v)
		e.Combine(v, 1, v, -1, f.landing)
		return before, math.Sqrt(e.WeightedDot(v, v, w).Value())
	}
	e.NoiseIn(v, w)
	_, length := derive()
	for range probeProducts {
		if !(length > 0) {
			break
		}
		e.MulVec(f.product, v)
		e.Scale(v, 1/length, f.product)
		e.Weigh(v, w)
		var image float64
		if image, length = derive(); length > 0 {
			norm = max(norm, image*length/size)
		}
	}
	return norm, share <= 0.2
}
