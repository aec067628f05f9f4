package solvers

import (
	"math"
	"slices"

	"github.com/varineq/varineq/internal/engine"
)

// The warnings.
const (
	notMonotone      = "F is not monotone, so no method here is sure to converge"
	looseConstraints = "the constraints hold far less exactly than the tolerance, since F is in larger units; scale F down or tighten the tolerance"
)

const (
	// monotoneSlack is how far below zero ⟨ΔF, Δx⟩/(s‖Δx‖²) may lie as noise.
	monotoneSlack = 1e-4
	// flat is how near zero it must lie for Δx to be worth testing as a certificate.
	flat = 1e-9
)

// diagnosis looks for the reason why a solve makes no progress, in the way that
// the iterates have moved since an anchor. It looks ever more rarely.
type diagnosis struct {
	anchor   *engine.Vec
	anchored bool
	lookAt   int     // the iteration of the next look
	seen     float64 // the best residual at the last one
	// certificate is a view of a method's vector, once one has passed its check.
	certificate []float64
}

func (d *driver) beginDiagnosis() {
	d.diagnosis = diagnosis{anchor: d.anchor, lookAt: minCheckGap, seen: d.atBest.Value}
	if f := d.E.Affine(); f != nil && f.Survey().LowestDiagonal < -monotoneSlack*d.E.Unit() {
		d.warn(notMonotone)
	}
}

// diagnose returns Infeasible if it finds a certificate, and else the empty status.
func (d *driver) diagnose() Status {
	if d.iterations < d.lookAt {
		return ""
	}
	stagnant := d.atBest.Value > 0.8*d.seen
	d.lookAt, d.seen = d.iterations+d.iterations/4, d.atBest.Value
	x, drift := d.method.Iterate()
	if stagnant && d.anchored {
		d.closing = engine.Counts{}
		if math.Abs(d.curvature(x, d.anchor, drift)) <= flat && d.E.Affine() != nil && d.certify() {
			return Infeasible
		}
	}
	if d.anchored = stagnant; stagnant {
		d.E.Copy(d.anchor, x)
	}
	return ""
}

// explain takes a last look at a solve that has failed.
func (d *driver) explain(status Status) {
	if status == Diverged || status == IterationLimit && !d.runsToLimit() && !d.PaperRule {
		counts := d.E.Counts // it belongs to the closing check
		x, drift := d.method.Iterate()
		d.E.Copy(d.anchor, &d.Best)
		d.curvature(x, d.anchor, drift)
		d.E.Counts = counts
	}
}

// curvature returns ⟨F(x) − F(from), x − from⟩/‖x − from‖² in units of F's slope,
// and warns if that is negative. It overwrites from and drift, and for an affine
// F leaves x − from in drift.
func (d *driver) curvature(x, from, drift *engine.Vec) (curvature float64) {
	e := d.E
	if e.Affine() != nil {
		e.Combine(drift, 1, x, -1, from)
		e.MulVec(from, drift)
		inner, length := e.Dot(from, drift), e.Dot(drift, drift)
		curvature = inner.Value() / length.Value() / e.Unit()
	} else {
		// Only two vectors are free, so F(from) is used up before F(x) is made.
		e.Eval(drift, from)
		e.Combine(from, 1, x, -1, from)
		before, sizeBefore := e.Dot(drift, from), e.Dot(drift, drift)
		e.Eval(drift, x)
		after, sizeAfter, length, size := e.Dot(drift, from), e.Dot(drift, drift), e.Dot(from, from), e.Dot(x, x)
		if length.Value() < flat*size.Value() {
			return 0 // the difference may be rounding
		}
		curvature = (after.Value() - before.Value()) / math.Sqrt(length.Value()) / math.Sqrt(sizeBefore.Value()+sizeAfter.Value())
	}
	if curvature < -monotoneSlack {
		d.warn(notMonotone)
	}
	return curvature
}

// checkConstraints warns of a solve that has converged with constraints that are
// far less exact than the tolerance. One residual covers F and the constraints,
// so that happens if F is in much larger units.
func (d *driver) checkConstraints(status Status) {
	const farLess = 1000
	if c := d.problem.constraints; c != nil && status == Converged {
		most, size := c.Violation(d.E.Data(&d.Best)[:d.problem.n])
		if most > farLess*max(d.settings.AbsTol, d.settings.Tol*size) {
			d.warn(looseConstraints)
		}
	}
}

// certify reports whether the method's spare vector makes a certificate.
func (d *driver) certify() bool {
	_, ray := d.method.Iterate()
	if d.anchored = false; d.E.Certify(ray, d.anchor) {
		d.certificate = d.E.Data(ray)
		return true
	}
	return false
}

// warn records a warning, once.
func (d *driver) warn(message string) {
	if !slices.Contains(d.warnings, message) {
		d.warnings = append(d.warnings, message)
	}
}
