package main

// The range of magnitudes whose squares are safe, as in package fused.
const (
	smallestSafe = 0x1p-450
	largestSafe  = 0x1p500
)

// excess returns max((v − shift) − rest, 0).
func (e *element) excess(v vreg) vreg {
	return e.max(e.sub(e.sub(v, e.get("shift")), e.get("rest")), e.number(0))
}

func (e *element) isPositive(v vreg) vreg { return e.keepIfLess(e.number(0), v, e.number(1)) }

func (e *element) totalExcess(v vreg) {
	excess := e.excess(v)
	e.total("sum", excess)
	e.total("count", e.isPositive(excess))
	e.total("peak", v)
}

func (e *element) clampSize(v, limit vreg) vreg { return e.clamp(v, e.sub(e.number(0), limit), limit) }

// setKernels are the loops of package fused that serve projections.
var setKernels = []kernel{
	elementwise("excess", "(x []float64, shift, rest float64) (sum, count, peak float64)", numbers(0, 1), func(e *element) {
		e.totalExcess(e.get("x"))
	}),
	elementwise("absExcess", "(x []float64, shift, rest float64) (sum, count, peak float64)", append(numbers(0, 1), absMask), func(e *element) {
		e.totalExcess(e.abs(e.get("x")))
	}),
	elementwise("cut", "(dst, x []float64, shift, rest float64)", numbers(0), func(e *element) {
		e.set("dst", e.excess(e.get("x")))
	}),
	elementwise("shrink", "(dst, x []float64, shift, rest float64)", append(numbers(0), absMask), func(e *element) {
		x := e.get("x")
		e.set("dst", e.clampSize(x, e.excess(e.abs(x))))
	}),

	elementwise("countUnsafe", "(x []float64) (count float64)", append(numbers(0, 1, smallestSafe, largestSafe), absMask), func(e *element) {
		size := e.abs(e.get("x"))
		small := e.keepIfLess(size, e.number(smallestSafe), e.isPositive(size))
		e.total("count", e.apply(opOr, small, e.zeroIfLess(size, e.number(largestSafe), e.number(1))))
	}),
	elementwise("abs", "(dst, x []float64)", forAbs, func(e *element) {
		e.set("dst", e.abs(e.get("x")))
	}),
	elementwise("clampSize", "(dst, x, limit []float64)", numbers(0), func(e *element) {
		e.set("dst", e.clampSize(e.get("x"), e.get("limit")))
	}),
	elementwise("raise", "(top, x []float64)", nil, func(e *element) {
		e.set("top", e.max(e.get("x"), e.get("top")))
	}),
	elementwise("addSquares", "(sum, x []float64)", nil, func(e *element) {
		sum, x := e.get("sum"), e.get("x")
		e.addProduct(sum, x, x)
		e.set("sum", sum)
	}),
	elementwise("addExcess", "(sum, count, x, shift, rest []float64)", numbers(0, 1), func(e *element) {
		excess := e.excess(e.get("x"))
		e.set("sum", e.add(e.get("sum"), excess))
		e.set("count", e.add(e.get("count"), e.isPositive(excess)))
	}),
	elementwise("newtonStep", "(rest, sum, count []float64, radius float64) (active float64)", numbers(0), func(e *element) {
		count := e.get("count")
		e.set("rest", e.add(e.get("rest"), e.div(e.sub(e.get("sum"), e.get("radius")), count)))
		e.total("active", count)
		e.set("sum", e.number(0))
		e.set("count", e.number(0))
	}),
	elementwise("cutEach", "(x, shift, rest []float64)", numbers(0), func(e *element) {
		e.set("x", e.excess(e.get("x")))
	}),
	elementwise("ballFactor", "(square []float64, radius float64)", nil, func(e *element) {
		radius := e.get("radius")
		e.set("square", e.div(radius, e.max(e.sqrt(e.get("square")), radius)))
	}),
	elementwise("coneFactor", "(head, square, mu []float64)", numbers(0, 1, smallestSafe), func(e *element) {
		head, mu, norm := e.get("head"), e.get("mu"), e.sqrt(e.get("square"))
		slope := e.add(e.number(1), e.mul(mu, mu))
		// The height on the cone's surface is below the head only inside the cone.
		height := e.max(e.div(e.add(head, e.mul(mu, norm)), slope), e.number(0))
		height = e.max(height, head)
		e.set("head", height)
		e.set("square", e.min(e.div(e.mul(mu, height), e.max(norm, e.number(smallestSafe))), e.number(1)))
	}),
	{name: "gather", signature: "(dst, x []float64, stride int)", atMostFourLanes: true, body: func(m machine) {
		strided(m, "dst", "x", func(packed addr, spread []addr) { m.store(packed, m.loadLanes(spread)) })
	}},
	{name: "scatter", signature: "(dst []float64, stride int, x []float64)", atMostFourLanes: true, body: func(m machine) {
		strided(m, "x", "dst", func(packed addr, spread []addr) { m.storeLanes(spread, m.load(packed)) })
	}},
}

// strided walks a packed slice a vector at a time, beside one with a stride.
func strided(m machine, packedArg, spreadArg string, move func(packed addr, spread []addr)) {
	packed, count, spread := m.pointer(packedArg), m.length(packedArg), m.pointer(spreadArg)
	steps := newRowSteps(m)
	run := func(vectors int) {
		loop(m, "values", count, vectors*m.lanes(), func() {
			for u := range vectors {
				places := make([]addr, m.lanes())
				for lane := range places {
					places[lane] = steps.row(spread, lane, 0)
				}
				move(at(packed, 8*u*m.lanes()), places)
				steps.advance(m, spread, m.lanes())
			}
			m.addConst(packed, 8*vectors*m.lanes())
		})
	}
	run(2)
	m.narrow(func() { run(1) })
}
