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

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/host/pool"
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
	workers *pool.Pool
	scaling *engine.Equilibration
	tol     float64
	kinds   []kind // of each block, at its first unknown
	groups  []group
	bands   [bandCount]sums
	sweeper

	// These belong to the point at hand. u and v are the entries of the two vectors.
	x, q, weights, u, v []float64
	unit                float64
	spanning            units // of a block that spans the processes
	// clamps tells that the set is a box, so that a step needs no pass of its own.
	clamps bool
	// plainStep is that of Assess, largest the most that a row adds to Assessment.Terms,
	// and inPlace that of measureLoad.
	plainStep, largest float64
	inPlace            bool
}

// New returns a Judge for a relative tolerance. The scaling must be complete
// whenever it is used.
func New(e *engine.Engine, workers *pool.Pool, scaling *engine.Equilibration, tol float64) *Judge {
	j := &Judge{e: e, workers: workers, scaling: scaling, tol: tol, kinds: make([]kind, e.Dim()), groups: make([]group, 2*e.Parts())}
	j.cutLanes()
	return j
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
	j.x, j.q, j.weights, j.u, j.v = e.Data(x), e.Affine().Q(), e.Weights(j.scaling.Metric()), e.Data(u), e.Data(v)
	j.unit, j.plainStep, j.clamps = e.Unit(), step, e.IsBox()
	anyStiff := j.measureTerms()

	if e.Eval(u, x); !j.clamps {
		j.sweep((*lane).step)
		e.Project(u, u)
	}
	a := j.measureErrors()
	if !passesResidual || anyStiff || j.weights != nil || e.Groups() != nil || j.hasBands() {
		// The two loads can cancel, so they are measured apart.
		if j.measureLoad(u, v, false); anyStiff {
			j.measureLoad(u, v, true)
		}
		j.judgeGroups(&a)
		j.judgeBands(&a)
	}
	j.x, j.q = nil, nil
	return a
}

// IsNear reports whether a given point is as good as x, which was assessed last:
// whether no unknown differs by more than the error that its block may have.
func (j *Judge) IsNear(given, x *engine.Vec) bool {
	e, far := j.e, 0.0
	from := e.Data(given)
	j.x, j.q = e.Data(x), e.Affine().Q()
	for b := range e.Blocks() {
		reach, _ := j.reachOf(b, &j.groups[e.GroupOf(b)], j.kindOf(b), j.scaleOf(b))
		allowed := max(rowSlack*j.tol, 8*engine.Epsilon) * reach
		for i := b.Lo; i < b.Hi; i++ {
			if math.Abs(from[i]-j.x[i]) > allowed {
				far = 1
			}
		}
	}
	j.x, j.q = nil, nil
	return e.MaxOf(far) == 0
}

// worst is the largest of some errors, and where it stands.
type worst struct {
	size  float64
	row   int
	rises bool
}

// include takes a NaN for the worst there is.
func (w *worst) include(size float64, row int, rises bool) {
	if !(size <= w.size) && !math.IsNaN(w.size) {
		*w = worst{size, row, rises}
	}
}

// step turns F(x) in u into the point that each block's own step aims at.
func (l *lane) step() {
	var u units
	for b := range l.e.BlocksIn(l.lo, l.hi) {
		l.findUnits(&u, b)
		for i := b.Lo; i < b.Hi; i++ {
			l.u[i] = l.x[i] - u.step*l.u[i]
		}
	}
}

// measureErrors takes in u the point that the step has reached, or F(x) on a box.
func (j *Judge) measureErrors() (a Assessment) {
	e := j.e
	j.largest, j.bands = 0, [bandCount]sums{}
	for i := range j.groups {
		raise(&j.largest, j.groups[i].largest)
	}
	t := j.sweep((*lane).addErrors)
	if math.IsNaN(t.worst.size) {
		t.worst.size = math.Inf(1)
	}
	size, row := e.Worst(t.worst.size, t.worst.row)
	a.Shortfall, a.Row, a.Rises = ratio(size, rowSlack*j.tol), row, t.worst.rises
	a.IsRounding, a.HasGrossError = !anywhere(e, t.beyondRounding), size >= gross
	a.Terms, a.Energy = j.largest*math.Sqrt(e.SumOf(t.terms)), e.SumOf(t.energy)
	return a
}

func (l *lane) addErrors() {
	var (
		piece *convex.Piece
		box   convex.Clamper
		u     units
	)
	for b := range l.e.BlocksIn(l.lo, l.hi) {
		k := l.e.GroupOf(b)
		l.findUnits(&u, b)
		if l.clamps && b.Piece != piece {
			piece = b.Piece
			box, _ = piece.Local.(convex.Clamper)
		}
		var largest, squares float64
		row, rises := -1, false
		for i := b.Lo; i < b.Hi; i++ {
			move := l.u[i] - l.x[i]
			if l.clamps {
				bounds := box.BoundsAt(i - piece.Lo)
				if move = -u.step * l.u[i]; move < bounds.Lower-l.x[i] {
					move = bounds.Lower - l.x[i]
				} else if move > bounds.Upper-l.x[i] {
					move = bounds.Upper - l.x[i]
				}
			}
			if move != 0 {
				size := math.Abs(move) / u.reach
				if squares += size * size; !(size <= largest) {
					largest, row, rises = size, i, move > 0
				}
			}
			l.energy += math.Abs(l.x[i]) * u.terms
		}
		l.worst.include(largest, row, rises)
		l.found[k].worst.include(largest, row, rises)
		l.beyondRounding = l.beyondRounding || !l.isRounding(largest, u.step)
		rows := float64(b.Hi - b.Lo)
		if peak := l.groups[k].peak; u.kind&stiff == 0 && peak > 0 {
			weight := u.d / peak
			l.found[k].add(squares, rows, u.balanced*weight)
			if u.terms*weight < bandWidth && b.IsSingle() && k.Part() == engine.PlainPart {
				l.addToBand(b.Lo, u.terms*weight, largest, rises)
			}
		}
		if u.balanced > 0 {
			share := u.balanced / l.largest
			l.terms += rows * share * share
		}
	}
}

// isRounding reports whether rounding can account for the error of a block with a step of its own.
func (j *Judge) isRounding(size, step float64) bool {
	const noise = roundingUlps * engine.Epsilon
	return size <= noise || j.plainStep > 0 && size <= noise+8*engine.Epsilon*step/j.plainStep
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
