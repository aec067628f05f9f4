// Package accuracy judges a point of an affine problem by tests that depend on
// no units: those of F, of x, of an unknown or of a constraint.
//
// Each block of the set has a size X, which is that of its unknowns, and terms T,
// which are (|M||x| + |q|) in its rows. Its error is
//
//	‖x − P(x − (X/T)·F(x))‖∞ / X.
//
// For a free unknown that is |Fᵢ|/Tᵢ, the backward error of Oettli and Prager. Near
// a bound it is the distance from there, if that is smaller. Where X or T
// vanishes, a floor in equilibrated units takes over, much as Arioli, Demmel and
// Duff (1989) propose.
//
// On a fine mesh the terms cancel, and a small backward error means little. So
// the errors of each group must also be small together, beside the load: the
// residual at the origin, in equilibrated units and with penalised unknowns in place.
// The same holds for each band of rows whose terms are far below the largest.
package accuracy

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
)

const (
	// A block's error may be rowSlack times the tolerance, and that of a group
	// groupSlack times.
	rowSlack, groupSlack = 10, 4
	// An error within roundingUlps of the terms may be all rounding.
	roundingUlps = 1000
	// An error from gross on does not shrink, as where all the terms vanish with it.
	gross = 1e-3
)

// Judge holds what the tests need besides two vectors.
type Judge struct {
	e       *engine.Engine
	scaling *engine.Equilibration
	tol     float64
	kinds   []kind // of each block, at its first unknown
	groups  []group
	bands   [bandCount]sums

	// These belong to the point at hand.
	x, terms, weights []float64
	spanning          units // of a block that spans the processes
}

// New returns a Judge for a relative tolerance. The scaling must be complete
// whenever it is used.
func New(e *engine.Engine, scaling *engine.Equilibration, tol float64) *Judge {
	return &Judge{e: e, scaling: scaling, tol: tol, kinds: make([]kind, e.Dim()), groups: make([]group, 2*e.Parts())}
}

// Assessment is the outcome of the tests.
type Assessment struct {
	// Shortfall is the largest ratio of an error to what it may be.
	Shortfall float64
	// Row is where that error is largest, among the unknowns of all processes.
	// Rises tells whether a step would raise that unknown.
	Row   int
	Rises bool
	// IsRounding reports whether rounding can account for every error.
	IsRounding bool
	// HasGrossError reports whether Vanish has anything to work on.
	HasGrossError bool
	// Terms is the norm of what the residual r is a difference of, in its units.
	Terms float64
	// Energy is the sum of |xᵢ|·Tᵢ.
	Energy float64
}

// Assess judges x, and overwrites u and v. It spares the test of the groups where
// that is the test of r, if x has passed that as it stands. step is the length of
// a method's plain step, which rounding may swallow, or zero.
func (j *Judge) Assess(x, u, v *engine.Vec, passesResidual bool, step float64) Assessment {
	e := j.e
	e.Terms(u, v, x)
	j.x, j.terms, j.weights = e.Data(x), e.Data(v), e.Weights(j.scaling.Metric())
	anyStiff := j.measureTerms(e.Data(u))

	e.Eval(u, x)
	stepped := e.Data(u)
	for b := range e.Blocks() {
		length := j.unitsOf(b).step
		for i := b.Lo; i < b.Hi; i++ {
			stepped[i] = j.x[i] - length*stepped[i]
		}
	}
	e.Project(u, u)
	a := j.measureErrors(e.Data(u), step)
	if !passesResidual || anyStiff || j.weights != nil || e.Groups() != nil || j.hasBands() {
		// The two loads can cancel, so they are measured apart.
		if j.measureLoad(u, v, false); anyStiff {
			j.measureLoad(u, v, true)
		}
		j.judgeGroups(&a)
		j.judgeBands(&a)
	}
	j.x = nil
	return a
}

// IsNear reports whether a given point is as good as x, which was assessed last:
// whether no unknown differs by more than the error that its block may have.
func (j *Judge) IsNear(given, x *engine.Vec) bool {
	e, far := j.e, 0.0
	from := e.Data(given)
	j.x = e.Data(x)
	for b := range e.Blocks() {
		size, d := j.sizeOf(b), j.scaleOf(b)
		allowed := max(rowSlack*j.tol, 8*engine.Epsilon) * j.reachOf(b, j.kindOf(b), size, d, j.shareOf(b, size, d))
		for i := b.Lo; i < b.Hi; i++ {
			if math.Abs(from[i]-j.x[i]) > allowed {
				far = 1
			}
		}
	}
	j.x = nil
	return e.MaxOf(far) == 0
}

// worst is the largest of some errors, and where it stands.
type worst struct {
	size  float64
	row   int
	rises bool
}

// measureErrors takes the point that the step has reached.
func (j *Judge) measureErrors(reached []float64, step float64) (a Assessment) {
	e, overall, beyondRounding := j.e, worst{row: -1}, 0.0
	largest := j.largestTerms()
	j.bands = [bandCount]sums{}
	for b := range e.Blocks() {
		g, u := &j.groups[e.GroupOf(b)], j.unitsOf(b)
		here, squares, energy := worst{row: -1}, 0.0, 0.0
		for i := b.Lo; i < b.Hi; i++ {
			move := reached[i] - j.x[i]
			size := 0.0
			if move != 0 {
				size = math.Abs(move) / u.reach
			}
			if !(size <= here.size) {
				here = worst{size, i, move > 0}
			}
			squares, energy = squares+size*size, energy+math.Abs(j.x[i])
		}
		if !(here.size <= overall.size) {
			overall = here
		}
		if here.size > g.worst.size {
			g.worst = here
		}
		noise := roundingUlps * engine.Epsilon
		if step > 0 && here.size > noise {
			noise += 8 * engine.Epsilon * u.step / step
		}
		if !(here.size <= noise) {
			beyondRounding = 1
		}
		rows := float64(b.Hi - b.Lo)
		if u.kind&stiff == 0 && g.peak > 0 {
			weight := u.balanced * u.d / g.peak
			g.add(squares, rows, weight)
			j.addToBand(b, u, here, squares)
		}
		if u.balanced > 0 {
			a.Terms += rows * (u.balanced / largest) * (u.balanced / largest)
		}
		a.Energy += energy * u.terms
	}
	if math.IsNaN(overall.size) {
		overall.size = math.Inf(1)
	}
	size, row := e.Worst(overall.size, overall.row)
	a.Shortfall, a.Row, a.Rises = ratio(size, rowSlack*j.tol), row, overall.rises
	a.IsRounding, a.HasGrossError = e.MaxOf(beyondRounding) == 0, size >= gross
	a.Terms, a.Energy = largest*math.Sqrt(e.SumOf(a.Terms)), e.SumOf(a.Energy)
	return a
}

// ratio returns a/b, with 0/0 = 0.
func ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a / b
}

// Vanish stores in dst the point x with some groups moved to the origin: those on
// a side of the parts where the last assessment found a gross error. If the
// solution lies there, no iterate does, and the terms vanish along with the error.
// It reports whether that has changed anything.
func (j *Judge) Vanish(dst, x *engine.Vec, side engine.Side) bool {
	e, changed := j.e, 0.0
	e.Zero(dst)
	e.Project(dst, dst)
	moved, from := e.Data(dst), e.Data(x)
	for i, g := range e.Groups() {
		if !j.groups[g].vanishes || side != engine.Both && side != g.Side() {
			moved[i] = from[i]
		} else if moved[i] != from[i] {
			changed = 1
		}
	}
	return e.MaxOf(changed) > 0
}

// MarkGrossErrors chooses the parts for Vanish, from the last assessment.
func (j *Judge) MarkGrossErrors() {
	for part := range j.e.Parts() {
		lead, trail := j.sides(part)
		lead.vanishes = j.e.MaxOf(max(lead.worst.size, trail.worst.size)) >= gross
		trail.vanishes = lead.vanishes
	}
}

func (j *Judge) sides(part int) (lead, trail *group) {
	return &j.groups[engine.NewGroup(part, engine.Lead)], &j.groups[engine.NewGroup(part, engine.Trail)]
}
