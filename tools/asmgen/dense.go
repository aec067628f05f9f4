package main

import "fmt"

// triangleRows is how many rows of a symmetric matrix share a sweep, as in package fused.
const triangleRows = 4

// largeDenseKernels serve dense matrices whose products wait for memory.
var largeDenseKernels = []kernel{
	{name: "roundedMatVec", signature: "(dst []float64, a []uint32, stride int, x, add []float64)", body: roundedMatVec},
	{name: "mirrorRows", signature: "(sums, y, a []float64, stride int, x, weights []float64)", body: mirrorRows},
}

// roundedMatVec reads a pair of rows at a time, one in each half of 64 bits.
func roundedMatVec(m machine) {
	dst, a, add, rows, steps := m.pointer("dst"), m.pointer("a"), m.pointer("add"), m.length("dst"), newRowSteps(m)
	upper := m.constant(0xffffffff << 32)
	for _, pairs := range []int{4, 1} {
		loop(m, "rows", rows, 2*pairs, func() {
			sums, x, columns, from := zeroBlock(m, 2*pairs), m.pointer("x"), m.length("x"), m.copyInt(a)
			sweep := func() {
				loop(m, fmt.Sprint("columns_of_", pairs), columns, m.lanes(), func() {
					v := m.load(at(x, 0))
					for p := range pairs {
						m.scope(func() {
							m.prefetch(steps.row(from, p, prefetchBytes/8))
							words := m.load(steps.row(from, p, 0))
							m.addProduct(sums[2*p+1], v, m.apply(opAnd, words, upper))
							m.raiseWords(words)
							m.addProduct(sums[2*p], v, words)
						})
					}
					m.addConst(from, 8*m.lanes())
					m.addConst(x, 8*m.lanes())
				})
			}
			sweep()
			for _, sum := range sums {
				m.fold(opAdd, sum)
			}
			m.narrow(func() {
				sweep()
				for r, sum := range sums {
					m.scope(func() { m.store(at(dst, 8*r), m.apply(opAdd, sum, m.load(at(add, 8*r)))) })
				}
			})
			m.addConst(dst, 16*pairs)
			m.addConst(add, 16*pairs)
			steps.advance(m, a, pairs)
		})
	}
}

// mirrorRows uses each entry twice: for its row's sum, and for its column's.
func mirrorRows(m machine) {
	y, a, x, columns, steps := m.pointer("y"), m.pointer("a"), m.pointer("x"), m.length("x"), newRowSteps(m)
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
							m.prefetch(steps.row(a, r, disp+prefetchBytes/4))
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
