package main

// methodKernels are the loops of package fused that serve one kind of method.
var methodKernels = []kernel{
	elementwise("clampResidual", "(dst, x []float64, step float64, grad []float64, lo, hi float64)", nil, residualElement),
	elementwise("clampResidualEach", "(dst, x []float64, step float64, grad, lo, hi []float64)", nil, residualElement),
	elementwise("reflectSums", "(yNext, xNext, x, y, grad []float64) (move, inner, gap, shift float64)", nil, func(e *element) {
		e.reflectSums(e.get("xNext"))
	}),
	elementwise("clampReflectSums", "(yNext, xNext, x, y, grad []float64, step, lo, hi float64) (move, inner, gap, shift float64)", forStep, func(e *element) {
		next := e.clamp(e.step(e.get("x"), e.get("grad")), e.get("lo"), e.get("hi"))
		e.set("xNext", next)
		e.reflectSums(next)
	}),
	elementwise("extrapolate", "(x, yNext, y []float64, beta float64) (pull, uphill float64)", nil, func(e *element) {
		next := e.get("yNext")
		back := e.sub(e.get("y"), next)
		e.extrapolate(next, back, back)
	}),
	elementwise("extrapolateWeighted", "(x, yNext, y, weight []float64, beta float64) (pull, uphill float64)", nil, func(e *element) {
		next := e.get("yNext")
		back := e.sub(e.get("y"), next)
		e.extrapolate(next, back, e.div(back, e.get("weight")))
	}),
	elementwise("clampExtrapolate", "(x, yNext, y []float64, step, beta, lo, hi float64) (pull, uphill float64)", forStep, func(e *element) {
		next := e.clamp(e.step(e.get("y"), e.get("yNext")), e.get("lo"), e.get("hi"))
		back := e.sub(e.get("y"), next)
		e.extrapolate(next, back, back)
	}),
	elementwise("weightedDot", "(x, y, weight []float64) (sum float64)", nil, func(e *element) {
		e.totalProduct("sum", e.div(e.get("x"), e.get("weight")), e.get("y"))
	}),
	elementwise("weightedSquaredDistance", "(x, y, weight []float64) (sum float64)", nil, func(e *element) {
		d := e.sub(e.get("x"), e.get("y"))
		e.totalProduct("sum", e.div(d, e.get("weight")), d)
	}),
}

func (e *element) reflectSums(next vreg) {
	move, gap := e.sub(next, e.get("x")), e.sub(e.get("y"), next)
	e.set("yNext", e.add(next, move))
	e.totalProduct("move", move, move)
	e.totalProduct("inner", e.get("grad"), gap)
	e.totalProduct("gap", gap, gap)
	e.update(opSub, move, gap)
	e.totalProduct("shift", move, move)
}

func residualElement(e *element) {
	x := e.get("x")
	e.set("dst", e.clamp(e.mul(e.get("step"), e.get("grad")), e.sub(x, e.get("hi")), e.sub(x, e.get("lo"))))
}

// extrapolate moves x to next and stores the point beyond it in yNext. It
// overwrites next.
func (e *element) extrapolate(next, back, pull vreg) {
	move := e.sub(next, e.get("x"))
	e.totalProduct("pull", pull, back)
	e.totalProduct("uphill", pull, move)
	e.set("x", next)
	e.addProduct(next, e.get("beta"), move)
	e.set("yNext", next)
}
