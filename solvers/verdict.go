package solvers

import (
	"math"
	"slices"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/simd"
	"github.com/varineq/varineq/solvers/internal/accuracy"
)

// measurement is what is known of a point.
type measurement struct {
	engine.Residual
	// shortfall is the factor by which the point misses the tests that were made.
	// It is at most 1 if it passes them.
	shortfall float64
	// scale is that of r. If the other tests pass, it may be raised to a small share
	// of the terms: rows in very different units can put the usual target below the
	// rounding error of the largest.
	scale float64
	// passesResidual tells whether r meets its target.
	passesResidual bool
	// The test that fails, and the row. That of ResidualTest is this process's.
	test Test
	row  int

	// judged tells whether the tests of package accuracy were made.
	judged     bool
	assessment accuracy.Assessment
}

func (m *measurement) converges() bool { return m.shortfall <= 1 }

// isBetter ranks points by r, and those whose r passes by the other tests.
func (m *measurement) isBetter(other *measurement) bool {
	switch {
	case m.passesResidual && other.passesResidual:
		return m.shortfall < other.shortfall
	case m.passesResidual || other.passesResidual:
		return m.passesResidual
	}
	// A residual below its rounding error says nothing: far enough out, any point has one.
	return max(m.Value, m.RoundingError) < max(other.Value, other.RoundingError)
}

// measure makes the test of r, whose vector Engine.Residual has left in vector.
func (d *driver) measure(r engine.Residual, vector *engine.Vec) measurement {
	m := measurement{Residual: r, scale: d.scale, test: ResidualTest, row: -1}
	m.shortfall = shortfallOf(r, d.Target)
	if m.passesResidual = m.converges(); !m.passesResidual {
		entries := d.E.Data(vector)
		peak := simd.MaxAbs(entries)
		_, m.row = d.E.Worst(peak, slices.IndexFunc(entries, func(v float64) bool { return math.Abs(v) == peak }))
	}
	return m
}

func shortfallOf(r engine.Residual, target float64) float64 {
	if size := max(r.Value, r.RoundingError); size != 0 {
		return size / target
	}
	return 0
}

// needsJudging reports whether the verdict on a point hangs on the other tests.
func (d *driver) needsJudging(m *measurement) bool {
	if d.judge == nil || d.PaperRule || d.Tol == 0 || d.settings.AbsTol > 0 && shortfallOf(m.Residual, d.settings.AbsTol) <= 1 {
		return false
	}
	if d.originSolves {
		return m.Value <= d.Target
	}
	terms := 10 * d.E.Affine().Survey().Sums.Greatest * m.NormX
	if m.RoundingError > 0 {
		terms += m.NormF + m.RoundingError/engine.Epsilon
	}
	return m.Value <= max(d.Target, d.Tol*accuracy.LeastShare*terms)
}

// assess makes the other tests at x, which m belongs to. It overwrites spare and
// the anchor. step is that of the method, or zero.
func (d *driver) assess(m *measurement, x, spare *engine.Vec, step float64) {
	d.Scaling.Advance(spare, func() bool { return false })
	// Far enough out, q is lost in the rounding of Mx, and r may be zero by chance.
	isNear := engine.Epsilon*d.E.Unit()*m.NormX <= d.scale/1000
	a := d.judge.Assess(x, spare, d.anchor, m.passesResidual && isNear, step)
	m.judged, m.assessment, d.anchored = true, a, false
	if !m.passesResidual && !d.originSolves {
		scale := accuracy.LeastShare * (a.Terms + m.RoundingError/engine.Epsilon)
		if m.shortfall = min(m.shortfall, shortfallOf(m.Residual, d.Tol*scale)); m.converges() {
			m.passesResidual, m.scale = true, scale
		}
	}
	if m.passesResidual {
		m.test, m.row = d.problem.testOf(a.Row, a.Rises), a.Row
	}
	if m.shortfall = max(m.shortfall, a.Shortfall); m.converges() && d.problem.constraints != nil && d.E.IsBox() {
		gap := d.judge.GapShortfall(d.judge.Objective(x, d.problem.n, spare, d.anchor), a)
		m.shortfall, m.test, m.row = max(m.shortfall, gap), ComplementarityTest, -1
	}
}

// examine makes all the tests that the verdict on x needs.
func (d *driver) examine(x, spare *engine.Vec) measurement {
	m := d.measure(d.E.Residual(x, spare), spare)
	if d.needsJudging(&m) {
		d.assess(&m, x, spare, 0)
	}
	return m
}

// tryVanishing looks for a solution that differs from x in having the origin on
// some sides, after x has failed the assessment of m. It leaves that in candidate.
func (d *driver) tryVanishing(m *measurement, x, spare *engine.Vec, sides ...engine.Side) (found measurement, ok bool) {
	if d.E.Groups() == nil || !m.judged || !m.passesResidual || !m.assessment.HasGrossError {
		return found, false
	}
	d.judge.MarkGrossErrors()
	for _, side := range sides {
		if d.judge.Vanish(d.candidate, x, side) {
			if found = d.examine(d.candidate, spare); found.converges() {
				return found, true
			}
		}
	}
	return found, false
}

// measureStart measures the first point, and finds the scale and the target. It
// overwrites origin and spare.
func (d *driver) measureStart(x, origin, spare *engine.Vec) measurement {
	e := d.E
	d.scale, d.originSolves = 1, false
	var atOrigin engine.Residual
	isOrigin := e.Affine() == nil
	if !isOrigin {
		e.Zero(origin)
		e.Project(origin, origin)
		e.Combine(spare, 1, x, -1, origin)
		if isOrigin = e.ConsumeNorm(spare) == 0; !isOrigin {
			atOrigin = e.Residual(origin, spare)
		}
	}
	counts := e.Counts
	at := e.Residual(x, spare)
	if d.closing = since(counts, e.Counts); isOrigin {
		atOrigin = at
	}
	switch {
	case e.Affine() == nil:
	case !isRounding(atOrigin):
		d.scale = atOrigin.Value
	case !isRounding(at):
		d.scale = at.Value
	default:
		d.scale, at.Value, at.RoundingError = 0, 0, 0
	}
	d.Target = max(d.settings.AbsTol, d.Tol*d.scale)
	m := d.measure(at, spare)
	if !isOrigin && isRounding(atOrigin) && d.Tol > 0 && !d.PaperRule {
		var exact measurement
		if exact.passesResidual = true; atOrigin.RoundingError > 0 {
			d.assess(&exact, origin, spare, 0)
		}
		d.originSolves = exact.converges()
	}
	return m
}

// isRounding reports whether a residual is zero but for the projection's rounding.
func isRounding(r engine.Residual) bool { return r.Value <= 4*r.RoundingError }

// since returns the counts that have come between two others.
func since(before, after engine.Counts) engine.Counts {
	return engine.Counts{Evals: after.Evals - before.Evals, Projections: after.Projections - before.Projections}
}

// testOf returns the test that a row of the engine's problem belongs to, if a
// step would raise or else lower its unknown.
func (p *problem) testOf(row int, rises bool) Test {
	if p.constraints == nil || row < p.n {
		return StationarityTest
	}
	if k := row - p.n; rises && p.constraints.MaxY[k] > 0 || !rises && p.constraints.MinY[k] < 0 {
		return ConstraintsTest
	}
	return ComplementarityTest
}

// findings are what a Result and a Quality say of a point besides its residual.
type findings struct {
	test                      Test
	row                       int
	violation, objective, gap float64
	hasObjective              bool
}

// describe returns the findings at x, which m belongs to. It overwrites u and the anchor.
func (d *driver) describe(m *measurement, x, u *engine.Vec) findings {
	f, p := findings{row: -1}, d.problem
	if !m.converges() {
		f.test, f.row = m.test, p.reordering.givenRow(m.row)
	}
	if c := p.constraints; c != nil {
		if f.violation = c.Violation(d.E.Data(x)[:p.n]); f.row >= p.n {
			f.row = p.n + c.GivenRow(f.row-p.n)
		}
	}
	if f.hasObjective = p.affine != nil && p.affine.Survey().IsSymmetric() && !d.Coulomb; f.hasObjective {
		counts := d.E.Counts // it belongs to the closing check
		o := d.judge.Objective(x, p.n, u, d.anchor)
		f.objective, f.gap, d.E.Counts = o.Value, o.Gap, counts
	}
	return f
}
