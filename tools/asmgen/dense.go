package main

// triangleRows is how many rows of a symmetric matrix share a sweep, as in package fused.
const triangleRows = 4

// largeDenseKernels serve dense matrices whose products wait for memory.
var largeDenseKernels = []kernel{
	{name: "roundedMatVec", signature: "(dst []float64, a []uint32, stride int, x, add []float64)", body: func(m machine) {
		rowProducts(m, 4, func(sum, v vreg, from addr) { m.scope(func() { m.addProduct(sum, v, m.loadHighWords(from)) }) })
	}},
	{name: "mirrorRows", signature: "(sums, y, a []float64, stride int, x, weights []float64)", body: mirrorRows},
}

// mirrorRows uses each entry twice: for its row's sum, and for its column's.
func mirrorRows(m machine) {
	y, a, x, columns, steps := m.pointer("y"), m.pointer("a"), m.pointer("x"), m.length("x"), newRowSteps(m, 8)
	sums, weights, from := zeroBlock(m, triangleRows), make([]vreg, triangleRows), m.pointer("weights")
	for r := range weights {
		weights[r] = m.broadcast(at(from, 8*r))
	}
	sweep := func(vectors int) {
		loop(m, "columns", columns, vectors*m.lanes(), func() {
			for u := range vectors {
				m.scope(func() {
					disp := 8 * u * m.lanes()
					v, column := m.load(at(x, disp)), m.load(at(y, disp))
					for r, sum := range sums {
						if disp%cacheLine == 0 && vectors > 1 {
							m.prefetch(steps.row(a, r, disp+prefetchBytes/8))
						}
						entry := m.load(steps.row(a, r, disp))
						m.addProduct(sum, entry, v)
						m.addProduct(column, entry, weights[r])
					}
					m.store(at(y, disp), column)
				})
			}
			for _, p := range []ireg{y, a, x} {
				m.addConst(p, 8*vectors*m.lanes())
			}
		})
	}
	sweep(2)
	for _, sum := range sums {
		m.fold(opAdd, sum)
	}
	m.narrow(func() {
		sweep(1)
		to := m.pointer("sums")
		for r, sum := range sums {
			m.store(at(to, 8*r), sum)
		}
	})
}

// cacheLine is in bytes.
const cacheLine = 64
