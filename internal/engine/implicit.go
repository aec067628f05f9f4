package engine

import (
	"math"

	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/simd"
)

// implicitBlock is the leading block of M, if its entries are not stored.
type implicitBlock struct {
	implicit linear.Implicit
	// implicitDim is its size, or zero if there is none.
	implicitDim int
	// The estimates multiply trial, and store the product in image.
	trial, image *Vec
}

func (e *Engine) initImplicit(m linear.Matrix) {
	if e.implicit = linear.ImplicitPart(m); e.implicit != nil {
		e.implicitDim, _ = e.implicit.Dims()
		e.trial, e.image = e.NewVec(), e.NewVec()
	}
}

// beginProduct does what an implicit matrix must do on all of x before its rows
// can be multiplied. Those all lie on Lead.
func (e *Engine) beginProduct(x *Vec) {
	if e.implicit == nil || e.side == Trail {
		return
	}
	e.Flush()
	e.labels.enter(phaseProduct)
	e.implicit.Begin(e.team, x.data[:e.implicitDim])
	e.labels.enter(phaseRest)
}

// hasTranspose reports whether MulTrans takes every vector.
func (e *Engine) hasTranspose() bool { return e.implicit == nil || e.implicit.HasTranspose() }

// canTranspose reports whether MulTrans takes v.
func (e *Engine) canTranspose(v *Vec) bool {
	return e.hasTranspose() || simd.MaxAbs(e.Data(v)[:e.implicitDim]) == 0
}

// termSamples is how many products an estimate of the terms takes.
const termSamples = 3

// sampleTerms is Terms for the implicit block alone, estimated. With each xⱼ
// multiplied by a random σⱼ near ±1, (Mσx)ᵢ/σᵢ is Mᵢᵢxᵢ plus the other terms with
// random signs. So the middle of a few samples tells the former, and their spread
// the latter: as a rule too low, which only makes a test stricter.
func (e *Engine) sampleTerms(own, others, x *Vec) {
	least, greatest := own, others
	e.Fill(least, math.Inf(1))
	e.Fill(greatest, math.Inf(-1))
	for sample := range termSamples {
		e.push(&op{dst: e.trial, x: x, a: float64(sample), run: scatterSigns})
		e.MulVec(e.image, e.trial)
		e.push(&op{dst: least, dst2: greatest, x: e.image, a: float64(sample), run: includeSample})
	}
	e.push(&op{dst: least, dst2: greatest, run: func(o *op, t *tile) {
		own, others := t.of(o.dst), t.of(o.dst2)
		for i, least := range own {
			own[i], others[i] = math.Abs(others[i]/2+least/2), others[i]/2-least/2
		}
	}})
}

// randomSign returns σⱼ of a sample, which lies within ¼ of ±1.
func (e *Engine) randomSign(sample float64, j int) float64 {
	v := linear.Noise(uint64(sample+1)<<48 + uint64(e.First()+j))
	return math.Copysign(0.75, v) + v/2
}

func scatterSigns(o *op, t *tile) {
	e, trial := o.engine, t.of(o.dst)
	clear(trial)
	for j := t.lo; j < min(t.hi, e.implicitDim); j++ {
		trial[j-t.lo] = e.randomSign(o.a, j) * o.x.data[j]
	}
}

func includeSample(o *op, t *tile) {
	least, greatest := t.of(o.dst), t.of(o.dst2)
	for i, v := range t.of(o.x) {
		v /= o.engine.randomSign(o.a, t.lo+i)
		least[i], greatest[i] = min(least[i], v), max(greatest[i], v)
	}
}
