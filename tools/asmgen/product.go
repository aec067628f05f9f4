package main

import (
	"fmt"
	"math/bits"
)

// The heights of a slice of a banded matrix and of a group of rows, as in
// package fused, and how many dense rows share one sweep over x.
const (
	sliceRows = 16
	groupRows = 4
	denseRows = 8
)

var denseKernels = []kernel{
	{name: "matVec", signature: "(dst, a []float64, stride int, x, add []float64)", body: matVec},
	{name: "rowDots", signature: "(dst, a []float64, stride int, x, add []float64)", body: rowDots, portable: "matVecGo(dst, a, stride, x, add)"},
	{name: "matTransVec", signature: "(dst, a []float64, stride int, x []float64)", body: matTransVec},
}

var sparseKernels = []kernel{
	{name: "stencil", signature: "(dst, add, x []float64, first int, offset []int32, val []float64)", body: stencil},
	{name: "diagonals", signature: "(dst, add, x []float64, first int, offset []int32, val []float64)", body: diagonals},
	{name: "rowGroup", signature: "(sums, x []float64, col []int32, val []float64, height int)", body: rowGroup, atMostFourLanes: true},
}

// block is a run of vectors that lie one after another in memory.
type block []vreg

func zeroBlock(m machine, vectors int) block {
	b := make(block, vectors)
	for i := range b {
		b[i] = m.zero()
	}
	return b
}

func loadBlock(m machine, from ireg, values int) block {
	b := make(block, values/m.lanes())
	for i := range b {
		b[i] = m.load(at(from, 8*i*m.lanes()))
	}
	return b
}

// addMultiple adds factor times the values at from to b.
func (b block) addMultiple(m machine, factor vreg, from addr) {
	for _, sum := range b {
		m.addLoadedProduct(sum, factor, from)
		from.disp += 8 * m.lanes()
	}
}

func (b block) store(m machine, to ireg) {
	for i, v := range b {
		m.store(at(to, 8*i*m.lanes()), v)
	}
}

// rowSteps holds one and three times the argument stride, in bytes.
type rowSteps struct{ single, triple ireg }

func newRowSteps(m machine) rowSteps {
	single := m.integer("stride")
	m.shiftLeft(single, 3)
	triple := m.copyInt(single)
	m.addScaled(triple, single, 1)
	return rowSteps{single, triple}
}

// row returns an address in one of the four rows from base on.
func (s rowSteps) row(base ireg, r, disp int) addr {
	if r == 3 {
		return addr{base, s.triple, 1, disp}
	}
	return addr{base, s.single, r, disp}
}

// advance moves base on by 1, 2, 4 or 8 rows.
func (s rowSteps) advance(m machine, base ireg, rows int) {
	m.addScaled(base, s.single, bits.TrailingZeros(uint(rows)))
}

// matVec gives every row one sum, so its bits do not depend on its neighbours.
func matVec(m machine) {
	dst, a, add, rows := m.pointer("dst"), m.pointer("a"), m.pointer("add"), m.length("dst")
	steps := newRowSteps(m)
	for _, height := range []int{denseRows, 1} {
		loop(m, "rows", rows, height, func() {
			sums := zeroBlock(m, height)
			x, columns, quads := m.pointer("x"), m.length("x"), []ireg{m.copyInt(a)}
			if height > 4 {
				quads = append(quads, m.copyInt(a))
				steps.advance(m, quads[1], 4)
			}
			sweep := func(vectors int) {
				loop(m, fmt.Sprint("columns_of_", height), columns, vectors*m.lanes(), func() {
					for u := range vectors {
						disp := 8 * u * m.lanes()
						v := m.load(at(x, disp))
						for r, sum := range sums {
							m.addLoadedProduct(sum, v, steps.row(quads[r/4], r%4, disp))
						}
					}
					for _, p := range append(quads, x) {
						m.addConst(p, 8*vectors*m.lanes())
					}
				})
			}
			sweep(2)
			sweep(1)
			for _, sum := range sums {
				m.fold(opAdd, sum)
			}
			m.narrow(func() {
				sweep(1)
				for r, sum := range sums {
					m.scope(func() { m.store(at(dst, 8*r), m.apply(opAdd, sum, m.load(at(add, 8*r)))) })
				}
			})
			m.addConst(dst, 8*height)
			m.addConst(add, 8*height)
			steps.advance(m, a, height)
		})
	}
}

// rowDots is matVec a row at a time, which reads the matrix as one stream.
func rowDots(m machine) {
	const unroll = 4
	dst, a, add, stride := m.pointer("dst"), m.pointer("a"), m.pointer("add"), m.integer("stride")
	loop(m, "rows", m.length("dst"), 1, func() {
		sums, x, columns, row := zeroBlock(m, unroll), m.pointer("x"), m.length("x"), m.copyInt(a)
		sweep := func(vectors int) {
			loop(m, "columns", columns, vectors*m.lanes(), func() {
				for u := range vectors {
					m.scope(func() { m.addLoadedProduct(sums[u], m.load(at(x, 8*u*m.lanes())), at(row, 8*u*m.lanes())) })
				}
				m.addConst(row, 8*vectors*m.lanes())
				m.addConst(x, 8*vectors*m.lanes())
			})
		}
		sweep(unroll)
		sweep(1)
		for half := len(sums) / 2; half > 0; half /= 2 {
			for k := range half {
				m.update(opAdd, sums[k], sums[k+half])
			}
		}
		m.fold(opAdd, sums[0])
		m.narrow(func() {
			sweep(1)
			m.store(at(dst, 0), m.apply(opAdd, sums[0], m.load(at(add, 0))))
		})
		m.addConst(dst, 8)
		m.addConst(add, 8)
		m.addScaled(a, stride, 3)
	})
}

func matTransVec(m machine) {
	dst, a, columns, stride := m.pointer("dst"), m.pointer("a"), m.length("dst"), m.integer("stride")
	run := func(width int) {
		loop(m, "columns", columns, width, func() {
			sums := loadBlock(m, dst, width)
			x, rows, row := m.pointer("x"), m.length("x"), m.copyInt(a)
			loop(m, fmt.Sprint("rows_of_", width), rows, 1, func() {
				sums.addMultiple(m, m.broadcast(at(x, 0)), at(row, 0))
				m.addConst(x, 8)
				m.addScaled(row, stride, 3)
			})
			sums.store(m, dst)
			m.addConst(dst, 8*width)
			m.addConst(a, 8*width)
		})
	}
	run(8 * m.lanes())
	run(m.lanes())
	m.narrow(func() { run(1) })
}

// banded walks down the rows, each of the heights at a time. term adds one
// diagonal, whose part of x is at x, to the sums.
func banded(m machine, heights []int, begin func(), term func(sums block, x addr)) {
	dst, add, x, rows := m.pointer("dst"), m.pointer("add"), m.pointer("x"), m.length("dst")
	m.addScaled(x, m.integer("first"), 3)
	for _, height := range heights {
		loop(m, "rows", rows, height, func() {
			sums := loadBlock(m, add, height)
			// The loop is busy enough to hide the fetching of the next tile's add.
			for line := 0; line < 8*height; line += cacheLine {
				m.prefetch(at(add, 2*prefetchBytes+line))
			}
			offset, terms := m.pointer("offset"), m.length("offset")
			begin()
			loop(m, fmt.Sprint("terms_of_", height), terms, 1, func() {
				term(sums, addr{base: x, index: m.loadInt32(at(offset, 0)), scale: 8})
				m.addConst(offset, 4)
			})
			sums.store(m, dst)
			for _, p := range []ireg{dst, add, x} {
				m.addConst(p, 8*height)
			}
		})
	}
}

func stencil(m machine) {
	var val ireg
	banded(m, []int{2 * sliceRows, sliceRows}, func() { val = m.pointer("val") }, func(sums block, x addr) {
		sums.addMultiple(m, m.broadcast(at(val, 0)), x)
		m.addConst(val, 8)
	})
}

func diagonals(m machine) {
	val := m.pointer("val")
	banded(m, []int{sliceRows}, func() {}, func(sums block, x addr) {
		for i, v := range loadBlock(m, val, sliceRows) {
			m.addLoadedProduct(sums[i], v, x)
			x.disp += 8 * m.lanes()
		}
		m.addConst(val, 8*sliceRows)
	})
}

// rowGroup always works on four rows. Those beyond the height read the next
// column's values, and are ignored.
func rowGroup(m machine) {
	const unroll = 4
	x, col, columns, val, height := m.pointer("x"), m.pointer("col"), m.length("col"), m.pointer("val"), m.integer("height")
	var partial [unroll]block
	for u := range partial {
		partial[u] = zeroBlock(m, groupRows/m.lanes())
	}
	for _, step := range []int{unroll, 1} {
		loop(m, "columns", columns, step, func() {
			for u := range step {
				factor := m.broadcast(addr{base: x, index: m.loadInt32(at(col, 4*u)), scale: 8})
				partial[u].addMultiple(m, factor, at(val, 0))
				m.addScaled(val, height, 3)
			}
			m.addConst(col, 4*step)
		})
	}
	for i, sum := range partial[0] {
		m.update(opAdd, sum, partial[1][i])
		m.update(opAdd, sum, m.apply(opAdd, partial[2][i], partial[3][i]))
	}
	partial[0].store(m, m.pointer("sums"))
}
