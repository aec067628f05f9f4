package interior

import (
	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

const (
	// The shortcut is tried from a point whose relative error is at most promising.
	promising = 1e-3
	// It gives up after shortcutRounds, or sooner if they do not pay.
	shortcutRounds = 6
	// On cones, about one try in triesOnCones succeeds.
	triesOnCones = 3
)

// shortcutEngine solves the problem on the face that a first-order point or a warm
// start lies on. It implements run.Engine, and takes one step.
type shortcutEngine struct{ *Engine }

func (e *shortcutEngine) Cost(budget float64) (work float64, refusal string) {
	if e.review(); e.applicable && e.bounded && e.Shortfall*e.Tol > promising {
		return inf, ""
	}
	if work, refusal = e.cost(budget, shortcutSteps); e.coned > 0 {
		work *= triesOnCones
	}
	return work, refusal
}

func (e *shortcutEngine) Detail() string {
	if e.problem.symmetric {
		return "Newton steps on a face, LDLᵀ factorization"
	}
	return "Newton steps on a face, LU factorization"
}

func (e *shortcutEngine) Advance(x, spare *engine.Vec) run.Outcome {
	f := &e.face
	if e.prepare() != nil {
		return run.Outcome{Exhausted: true, Unmoved: true}
	}
	e.liftPoint(f.z, spare)
	f.guessFromPoint(&f.data)
	err := f.solve(&f.data, shortcutRounds)
	if err != nil || !(f.bestMiss.backward <= nearlyExact) {
		return run.Outcome{Exhausted: true, Unmoved: true}
	}
	f.clearNoise()
	e.offer(x, f.best, f.bestMiss)
	return run.Outcome{Exhausted: true}
}

// liftPoint stores in z the best point so far, with the multipliers that a projected
// step from there shows. It overwrites spare.
func (e *shortcutEngine) liftPoint(z []float64, spare *engine.Vec) {
	p, x, slope := &e.problem, &e.Best, e.E.Unit()
	clear(z)
	copy(z, e.E.Data(x))
	if len(p.lifting.blocks) > 0 {
		e.E.Eval(spare, x)
		e.E.Combine(spare, 1, x, -1/slope, spare)
		normal := e.face.force[:e.E.Dim()]
		copy(normal, e.E.Data(spare))
		e.E.Project(spare, spare)
		for i, v := range e.E.Data(spare) {
			normal[i] = slope * (normal[i] - v)
		}
		p.lifting.complete(z, normal)
	}
	for i, unit := range p.unit {
		z[i] /= unit
	}
	for i := p.dim() - p.lifting.products; i < p.dim(); i++ {
		z[i] = -p.rowProduct(i, z) / p.diag[i]
	}
}
