package auto

import (
	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// analysis is what auto knows of the scaled M. It serves all solves until the
// values of M change.
type analysis struct {
	norm     float64
	skewness float64 // of the block on Lead
	// In a saddle problem, these are the norms of that block and of the coupling.
	leadNorm, couplingNorm float64

	estimate    engine.NormEstimate
	revision    int
	begun, done bool
}

// allRounding is a skewness that only rounding errors give.
const allRounding = 1e-12

func (a *analysis) isCurrent(r *run.Run) bool { return a.done && a.revision == r.Revision.Values }

// advance does what is left, and reports whether MustStop has let it finish. It
// overwrites u and v, and keeps its state in state.
func (a *analysis) advance(r *run.Run, u, v, state *engine.Vec) (done bool) {
	if a.revision != r.Revision.Values {
		*a = analysis{revision: r.Revision.Values}
	}
	e := r.E
	if !r.Scaling.Advance(u, r.MustStop) {
		return false
	}
	scaling := r.Scaling.Metric()
	if !a.begun {
		e.PrepareRounding()
		a.skewness, a.begun = e.Skewness(scaling, u, v, state), true
		a.estimate.Symmetric = a.skewness <= allRounding && !e.IsSaddle()
	}
	e.Round(true)
	done = a.estimate.Advance(e, scaling, u, state, r.MustStop)
	if e.Round(false); !done {
		return false
	}
	a.norm = a.estimate.Value()
	if a.leadNorm, a.couplingNorm = a.norm, a.norm; e.IsSaddle() {
		// Without a leading block, the coupling is all there is.
		if a.leadNorm = min(e.BlockNorm(engine.Lead, scaling, u, v), a.norm); a.leadNorm > 0 {
			a.couplingNorm = min(e.BlockNorm(engine.Trail, scaling, u, v), a.norm)
		}
	}
	a.done = true
	return true
}
