package engine

import (
	"math"

	"github.com/varineq/varineq/simd"
)

// certificateTol is the relative error that each entry of M may need for a
// certificate to be exact.
const certificateTol = 1e-12

// Certify tries to make a direction v into a proof that an affine problem has no
// solution: C is unbounded along v, and ⟨F(x), v⟩ < 0 for every x in C. The
// latter holds if Mᵀv grows along no unbounded direction of C, and its largest
// value on C is below −⟨q, v⟩. The metric tells which entries are mere noise, and
// has no say in the proof. It overwrites v and growth.
func (e *Engine) Certify(v, growth *Vec, m Metric) bool {
	if e.HasOwnSet() || !e.normalize(v, m) || !e.canTranspose(v) {
		return false
	}
	e.MulTrans(growth, v)
	e.recede(growth)
	e.Weigh(growth, m)
	length, excess := e.WeightedDot(v, v, m), e.WeightedDot(growth, growth, m)
	if !(math.Sqrt(excess.Value()) <= roughly*certificateTol*e.Unit()*math.Sqrt(length.Value())) {
		return false
	}
	// Only a direction that is all but proven gets this far, so it may allocate.
	terms := e.NewVec()
	e.absMulTrans(terms, v)
	e.level(terms)
	e.MulTrans(growth, v)
	e.dropCancelled(growth, terms)
	gain, gainSize := e.support(growth), 0.0
	for i, q := range e.affine.Q() {
		gain, gainSize = gain+q*v.data[i], gainSize+math.Abs(q*v.data[i])
	}
	e.recede(growth)
	e.dropCancelled(growth, terms)
	// The margin is far above what the tolerance on Mᵀv could make up.
	return e.sumOf(gain) < -1e3*certificateTol*e.sumOf(gainSize) && e.peak(growth) == 0
}

// roughly is the allowance of a first, normwise look at a certificate.
const roughly = 100

// normalize makes v an unbounded direction with a largest entry near 1 and no
// entries that are mere noise, and reports whether anything is left.
func (e *Engine) normalize(v *Vec, m Metric) bool {
	const noise = 1e-10
	e.recede(v)
	peak := e.peak(v)
	if !(peak > 0 && peak <= math.MaxFloat64) {
		return false
	}
	for i := range v.data {
		v.data[i] /= peak
	}
	least, weights := noise*noise*e.WeightedDot(v, v, m).Value()/e.total(), e.Weights(m)
	for i, value := range v.data {
		square := value * value
		if weights != nil {
			square /= weights[i]
		}
		if square < least {
			v.data[i] = 0
		}
	}
	e.recede(v)
	e.Scale(v, 1/e.peak(v), v)
	return true
}

// dropCancelled clears each entry of Mᵀv that is rounding beside the terms that it
// came from. A small entry of M is thus not taken for zero.
func (e *Engine) dropCancelled(growth, terms *Vec) {
	for i, g := range e.Data(growth) {
		if math.Abs(g) <= certificateTol*terms.data[i] {
			growth.data[i] = 0
		}
	}
}

func (e *Engine) peak(v *Vec) float64 { return e.maxOf(simd.MaxAbs(e.Data(v))) }

func (e *Engine) recede(v *Vec) {
	data := e.Data(v)
	for i := range e.pieces {
		p := &e.pieces[i]
		p.Geometry().Recede(data[p.Lo:p.Hi], 0)
	}
}

// support returns this process's part of the largest ⟨w, x⟩ over C.
func (e *Engine) support(w *Vec) (sum float64) {
	for i := range e.pieces {
		if p := &e.pieces[i]; p.Lo < p.Hi {
			sum += p.Geometry().Support(w.data[p.Lo:p.Hi], 0)
		}
	}
	return sum
}
