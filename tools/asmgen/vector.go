package main

// tiny is simd.Tiny.
const tiny = 0x1p-480

var (
	forAbs  = []uint64{absMask}
	forStep = append(numbers(tiny), absMask)
)

// step returns x − step·g with tiny values made zero. It overwrites x.
func (e *element) step(x, g vreg) vreg {
	e.subProduct(x, e.get("step"), g)
	return e.zeroIfLess(e.abs(x), e.number(tiny), x)
}

// reflect moves x to next, stores its reflection in y and totals the move.
func (e *element) reflect(x, next vreg) {
	move := e.sub(next, x)
	e.set("x", next)
	e.set("y", e.add(next, move))
	e.totalProduct("squaredMove", move, move)
}

// vectorKernels are the elementwise loops of package simd.
var vectorKernels = []kernel{
	elementwise("dot", "(x, y []float64) (sum float64)", nil, func(e *element) {
		e.totalProduct("sum", e.get("x"), e.get("y"))
	}),
	elementwise("squaredDistance", "(x, y []float64) (sum float64)", nil, func(e *element) {
		d := e.sub(e.get("x"), e.get("y"))
		e.totalProduct("sum", d, d)
	}),
	elementwise("absTotals", "(x []float64) (sum, peak float64)", forAbs, func(e *element) {
		size := e.abs(e.get("x"))
		e.total("sum", size)
		e.total("peak", size)
	}),
	elementwise("scale", "(dst []float64, a float64, x []float64)", nil, func(e *element) {
		e.set("dst", e.mul(e.get("a"), e.get("x")))
	}),
	elementwise("mul", "(dst, x, y []float64)", nil, func(e *element) {
		e.set("dst", e.mul(e.get("x"), e.get("y")))
	}),
	elementwise("combine", "(dst []float64, a float64, x []float64, b float64, y []float64)", nil, func(e *element) {
		sum := e.mul(e.get("a"), e.get("x"))
		e.addProduct(sum, e.get("b"), e.get("y"))
		e.set("dst", sum)
	}),
	elementwise("addScaledDiff", "(dst, x []float64, a float64, y, z []float64)", nil, func(e *element) {
		sum := e.get("x")
		e.addProduct(sum, e.get("a"), e.sub(e.get("y"), e.get("z")))
		e.set("dst", sum)
	}),
	elementwise("clamp", "(dst, x []float64, lo, hi float64)", nil, clampElement),
	elementwise("clampEach", "(dst, x, lo, hi []float64)", nil, clampElement),
	elementwise("clampStep", "(dst, x []float64, step float64, grad []float64, lo, hi float64)", forStep, func(e *element) {
		e.set("dst", e.clamp(e.step(e.get("x"), e.get("grad")), e.get("lo"), e.get("hi")))
	}),
	elementwise("reflect", "(x, y []float64) (squaredMove float64)", nil, func(e *element) {
		e.reflect(e.get("x"), e.get("y"))
	}),
	elementwise("reflectedStep", "(x, y []float64, step, lo, hi float64) (squaredMove float64)", forStep, func(e *element) {
		next := e.clamp(e.step(e.get("x"), e.get("y")), e.get("lo"), e.get("hi"))
		e.reflect(e.get("x"), next)
	}),
}

func clampElement(e *element) { e.set("dst", e.clamp(e.get("x"), e.get("lo"), e.get("hi"))) }
