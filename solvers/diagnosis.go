package solvers

import (
	"math"
	"slices"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/simd"
)

// The warnings.
const (
	notMonotone = "F is not monotone, so no method here is sure to converge"
	notConvex   = "the law of Coulomb is not monotone, so no method here is sure to converge; its convex relaxation may still be solved"
	triangular  = "M is triangular and was taken as it is; if it holds one triangle of a symmetric matrix, say so with --symmetric or its twin in the library"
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
	seen     float64 // the lowest residual at the last one
	// certificate is a view of a method's vector, once one has passed its check.
	certificate []float64
	cause       Cause
}

func (d *driver) beginDiagnosis() {
	d.diagnosis = diagnosis{anchor: d.anchor, lookAt: minCheckGap, seen: d.watch.lowest}
	if f := d.E.Affine(); f != nil && f.Survey().LowestDiagonal < -monotoneSlack*d.E.Unit() {
		d.warn(notMonotone)
	}
	if f := d.problem.affine; f != nil && f.Survey().IsTriangular() {
		d.warn(triangular)
	}
}

// isStagnant reports whether the solve has hardly gained since the last look.
func (d *driver) isStagnant() bool { return d.watch.lowest > 0.8*d.seen }

// look reports whether the move from the anchor makes a certificate.
func (d *driver) look() bool {
	x, drift := d.method.Iterate()
	d.anchored = false
	return math.Abs(d.curvature(x, d.anchor, drift)) <= flat && d.E.Affine() != nil && d.certify()
}

// dropAnchor plans the next look, and keeps the iterate for it if that may pay.
func (d *driver) dropAnchor() {
	if d.anchored = d.isStagnant(); d.anchored {
		x, _ := d.method.Iterate()
		d.E.Copy(d.anchor, x)
	}
	d.lookAt, d.seen = d.iterations+d.iterations/4, d.watch.lowest
}

// explain takes a last look at a solve that has failed.
func (d *driver) explain(status Status) {
	if d.Coulomb && status != Converged && status != Interrupted {
		d.warn(notConvex)
	}
	if status == Diverged || status == IterationLimit && !d.runsToLimit() && !d.PaperRule {
		counts := d.E.Counts // it belongs to the closing check
		x, drift := d.method.Iterate()
		d.E.Copy(d.anchor, &d.Best)
		d.curvature(x, d.anchor, drift)
		d.E.Counts = counts
	}
}

// curvature returns ⟨F(x) − F(from), x − from⟩/‖x − from‖² in units of F's slope
// and in the method's metric, and warns if that is negative. It overwrites from
// and drift, and for an affine F leaves x − from in drift.
func (d *driver) curvature(x, from, drift *engine.Vec) float64 {
	e := d.E
	if e.Affine() == nil {
		return d.curvatureOfFunction(x, from, drift)
	}
	e.Combine(drift, 1, x, -1, from)
	e.MulVec(from, drift)
	inner, length, scaled := e.Dot(from, drift), e.Dot(drift, drift), e.WeightedDot(drift, drift, d.Metric)
	// Noise in M is measured against its largest entry.
	if inner.Value()/length.Value()/e.Unit() < -monotoneSlack {
		d.warn(notMonotone)
	}
	return inner.Value() / scaled.Value() / e.Unit()
}

func (d *driver) curvatureOfFunction(x, from, drift *engine.Vec) float64 {
	// Only two vectors are free, so F(from) is used up before F(x) is made.
	e := d.E
	e.Eval(drift, from)
	e.Combine(from, 1, x, -1, from)
	before, sizeBefore := e.Dot(drift, from), e.Dot(drift, drift)
	e.Eval(drift, x)
	after, sizeAfter, length, size := e.Dot(drift, from), e.Dot(drift, drift), e.Dot(from, from), e.Dot(x, x)
	if length.Value() < flat*size.Value() {
		return 0 // the difference may be rounding
	}
	curvature := (after.Value() - before.Value()) / math.Sqrt(length.Value()) / math.Sqrt(sizeBefore.Value()+sizeAfter.Value())
	if curvature < -monotoneSlack {
		d.warn(notMonotone)
	}
	return curvature
}

// certify reports whether the method's spare vector makes a certificate. In a
// program each side of it is one on its own, or else mere noise. That of the
// multipliers goes first, since a program without a feasible point is not unbounded.
func (d *driver) certify() bool {
	_, ray := d.method.Iterate()
	d.anchored = false
	if d.Coulomb {
		return false // a ray of one shift says nothing of the others
	}
	return d.E.Groups() != nil && (d.certifyOn(engine.Trail, ray) || d.certifyOn(engine.Lead, ray)) || d.accept(ray)
}

func (d *driver) certifyOn(side engine.Side, ray *engine.Vec) bool {
	from, part := d.E.Data(ray), d.E.Data(d.candidate)
	for i, g := range d.E.Groups() {
		if part[i] = 0; g.Side() == side {
			part[i] = from[i]
		}
	}
	return d.accept(d.candidate)
}

// accept checks a direction, and keeps it and its cause if it is a certificate.
func (d *driver) accept(ray *engine.Vec) bool {
	if !d.E.Certify(ray, d.anchor, d.Metric) {
		return false
	}
	d.certificate, d.cause = d.E.Data(ray), NoFeasiblePoint
	if f := d.problem.affine; f.Survey().IsSymmetric() && d.E.MaxOf(simd.MaxAbs(d.certificate[:d.problem.n])) > 0 {
		d.cause = Unbounded
	}
	return true
}

// warn records a warning, once.
func (d *driver) warn(message string) {
	if !slices.Contains(d.warnings, message) {
		d.warnings = append(d.warnings, message)
	}
}
