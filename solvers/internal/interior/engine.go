package interior

import (
	"errors"
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/factor"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/simd"
	"github.com/varineq/varineq/solvers/internal/run"
)

const (
	// The path ends after mostSteps, or after patience steps without halving its error.
	mostSteps, patience = 400, 20
	// A face is first tried from an error of nearFace, and again each time that has
	// fallen by retryGain. It gets faceRounds to correct itself.
	nearFace, retryGain, faceRounds = 1e-8, 100, 8
	// Once the tolerance is met, the search for the exact solution may go on for half
	// as long again, or for spareTime.
	spareTime = 5e8
	// The path crawls once its steps have fallen short of crawlingStep by mostCrawl in
	// all. It is then joined again where mu is larger by inflation.
	crawlingStep, mostCrawl, inflation, mostRestarts = 0.35, 0.6, 1e6, 3
)

// Engine follows the central path. It implements run.Engine.
type Engine struct {
	*run.Run
	problem problem
	newton  newton
	path    path
	face    face
	ray     ray
	plan
	progress
	best []float64
}

// progress is what the engine remembers within one solve.
type progress struct {
	steps, restarts int
	// lowest is the path's error when it was last halved, at the step lowestAt.
	lowest   float64
	lowestAt int
	crawl    float64
	// triedAt is the error from which the last face was tried.
	triedAt  float64
	bestMiss miss
	// sufficedAt is the number of factorizations that it took to meet the tolerance.
	sufficedAt int
	// settles says that the driver may now see points that are not exact.
	settles bool
	// offered counts the exact points that the driver has been shown.
	offered int
}

// New returns the engine and its shortcut. They allocate nothing more before they
// are needed.
func New(r *run.Run) (path, shortcut run.Engine) {
	e := &Engine{Run: r}
	e.newton.problem, e.newton.stop = &e.problem, r.MustStop
	e.path.newton, e.face.newton, e.ray.face = &e.newton, &e.newton, &e.face
	return e, &shortcutEngine{Engine: e}
}

// Cost implements run.Engine.
func (e *Engine) Cost(budget float64) (work float64, refusal string) {
	if e.review(); e.coned > 0 || e.E.Affine().Survey().ZeroDiagonal {
		return e.cost(budget, usualSteps)
	}
	return e.cost(budget, definiteSteps)
}

// Detail implements run.Engine.
func (e *Engine) Detail() string {
	if e.problem.symmetric {
		return "interior point, LDLᵀ factorization"
	}
	return "interior point, LU factorization"
}

// Begin implements run.Engine. The path has no use for a point near the boundary.
func (e *Engine) Begin(*engine.Vec) {
	e.progress = progress{lowest: inf, triedAt: inf, bestMiss: miss{inf, inf}}
}

// Advance implements run.Engine.
func (e *Engine) Advance(x, spare *engine.Vec) run.Outcome {
	var outcome run.Outcome
	var err error
	if e.steps++; e.steps == 1 {
		err = e.start()
	} else {
		outcome, err = e.advance(spare)
	}
	if err != nil && !errors.Is(err, factor.ErrStopped) {
		outcome.Exhausted = true
	}
	switch unfinished := e.settles && !outcome.Measure && !outcome.Exhausted; {
	case unfinished || errors.Is(err, factor.ErrStopped) && e.steps > 1 && e.bestMiss.plain == inf:
		// Where no face is found, the path's own point may do.
		if simd.MaxAbs(e.path.z) < farthest {
			e.offer(x, e.path.z, miss{inf, inf})
			outcome.Measure = true
		}
	case e.bestMiss.plain < 1 || e.bestMiss.isExact():
		e.offer(x, e.best, e.bestMiss)
		outcome.Exact = outcome.Exhausted && e.bestMiss.isExact()
	}
	return outcome
}

func (e *Engine) start() error {
	if err := e.prepare(); err != nil {
		return err
	}
	e.ray.reset()
	e.best = resize(e.best, e.problem.dim())
	// A corrector costs a solve and saves a share of a step.
	e.path.correctors = 2
	if f := forecastOf(e.analysis); f.factorTime > 4*(f.solveTime+e.passesTime()/solvesPerStep) {
		e.path.correctors *= 2
	}
	err := e.path.begin()
	e.ray.reach = max(math.Sqrt(e.path.firstMu), simd.MaxAbs(e.path.z)) / 10
	return err
}

func (e *Engine) advance(spare *engine.Vec) (outcome run.Outcome, err error) {
	p := &e.path
	if err = p.step(); errors.Is(err, factor.ErrStopped) {
		return outcome, err
	}
	ended := err != nil || e.hasEnded()
	e.crawl = max(e.crawl+crawlingStep-p.move.shortest(), 0)
	if e.crawl > 0 || ended || simd.MaxAbs(p.z) > e.ray.reach/nearProof {
		if outcome.Ray, err = e.ray.search(p, ended); err != nil {
			return outcome, err
		}
		if outcome.Ray {
			e.store(spare, e.ray.v)
		}
	}
	if e.crawl > mostCrawl && !ended && min(p.infeasibility, p.gap) > nearlyExact && e.restarts < mostRestarts {
		// Short steps show that the solution lies much further out than the start.
		e.restarts, e.lowest, e.triedAt, e.crawl, e.sufficedAt = e.restarts+1, inf, inf, 0, 0
		p.centre(max(p.firstMu, p.mu) * inflation)
		return outcome, nil
	}
	distance := max(p.infeasibility, p.gap)
	suffices := distance <= max(e.Tol/100, nearlyExact)
	if suffices && e.sufficedAt == 0 {
		e.sufficedAt = e.newton.factorizations
	}
	due := suffices && !e.settles && e.hasSpentSpareTime()
	if e.settles = e.settles || due; ended || due || distance < min(nearFace, e.triedAt/retryGain) {
		e.triedAt, outcome.Exhausted, outcome.Measure = distance, ended, e.settles
		err = e.tryFace(&outcome)
	}
	return outcome, err
}

// hasEnded reports whether further steps would be in vain.
func (e *Engine) hasEnded() bool {
	const negligible = 1e-17
	p := &e.path
	if now := p.mu + p.infeasibility; now < e.lowest/2 {
		e.lowest, e.lowestAt = now, e.steps
	}
	distance := max(p.infeasibility, p.gap)
	return !linear.IsFinite(distance) || distance < negligible || p.mu == 0 && distance < exact || p.mu > 0 && p.gap < negligible/100 ||
		e.steps > min(e.lowestAt+patience, mostSteps)
}

func (e *Engine) hasSpentSpareTime() bool {
	extra := e.newton.factorizations - e.sufficedAt
	time := float64(extra) * (e.passesTime() + forecastOf(e.analysis).stepTime())
	return 2*extra >= e.sufficedAt && (time >= spareTime || min(e.path.infeasibility/10, e.path.gap*10) <= nearlyExact)
}

// tryFace solves the problem on the face that the path is heading for.
func (e *Engine) tryFace(outcome *run.Outcome) error {
	f := &e.face
	f.guessFromPath(&e.path)
	copy(f.point, f.z)
	f.project(&f.data, f.point)
	e.consider(f.point, f.judge(&f.data, f.point, f.rhs))
	err := f.solve(&f.data, faceRounds)
	if f.bestMiss.isExact() && e.offered == 0 {
		f.clearNoise()
	}
	if e.consider(f.best, f.bestMiss); f.bestMiss.isExact() {
		// If the driver refuses two of these, it asks for more than rounding allows.
		e.offered++
	}
	outcome.Measure = outcome.Measure || f.bestMiss.backward <= nearlyExact
	outcome.Exhausted = outcome.Exhausted || e.offered == 2
	e.path.measure()
	if errors.Is(err, errBreakdown) {
		return nil // the path may yet lead to a better face
	}
	return err
}

func (e *Engine) consider(z []float64, m miss) {
	if m.isBetter(e.bestMiss) {
		copy(e.best, z)
		e.bestMiss = m
	}
}

// offer puts z in x, as a point of the caller's set. An exact one is left as it is,
// since a projection's rounding would lift its zeros.
func (e *Engine) offer(x *engine.Vec, z []float64, m miss) {
	if e.store(x, z); !m.isExact() {
		e.E.Project(x, x)
	}
}

// store puts the given unknowns of z in dst, in the caller's units.
func (e *Engine) store(dst *engine.Vec, z []float64) {
	data := e.E.Data(dst)
	simd.Mul(data, z[:len(data)], e.problem.unit[:len(data)])
}
