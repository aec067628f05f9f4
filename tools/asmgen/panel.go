package main

import "fmt"

// tileRows is the most rows of a tile, as in package fused.
const tileRows = 24

var panelKernels = []kernel{
	{name: "scaleColumns", signature: "(dst []float64, dstStride int, a, d []float64, stride, rows, columns int)", body: scaleColumns},
	{name: "subtractProduct", signature: "(c []float64, offset []int32, a []float64, aStride int, b []float64, bStride, rows, depth int)", body: subtractProduct},
	{name: "scatterTile", signature: "(c []float64, offset, row []int32, tile []float64)", body: scatterTile, atMostFourLanes: true},
	{name: "prefetch", signature: "(x []float64)", body: prefetch, atMostFourLanes: true},
}

func prefetch(m machine) {
	const perLine = 8
	x := m.pointer("x")
	loop(m, "lines", m.length("x"), perLine, func() {
		m.prefetch(at(x, 0))
		m.addConst(x, 8*perLine)
	})
}

// wholeVectors reads the argument rows, raised so that a loop over vectors takes them all.
func wholeVectors(m machine) ireg {
	rows := m.integer("rows")
	m.addConst(rows, m.lanes()-1)
	return rows
}

func scaleColumns(m machine) {
	dst, a, d := m.pointer("dst"), m.pointer("a"), m.pointer("d")
	dstStride, stride := m.integer("dstStride"), m.integer("stride")
	loop(m, "columns", m.integer("columns"), 1, func() {
		scale, from, to := m.broadcast(at(d, 0)), m.copyInt(a), m.copyInt(dst)
		loop(m, "rows", wholeVectors(m), m.lanes(), func() {
			m.store(at(to, 0), m.apply(opMul, scale, m.load(at(from, 0))))
			m.addConst(from, 8*m.lanes())
			m.addConst(to, 8*m.lanes())
		})
		m.addScaled(dst, dstStride, 3)
		m.addScaled(a, stride, 3)
		m.addScaled(d, stride, 3)
		m.addConst(d, 8)
	})
}

// registerBlock returns the heights, in vectors, and the widths of the blocks of
// sums that subtractProduct keeps in registers. The largest fills them.
func registerBlock(m machine) (heights, widths []int) {
	switch m.lanes() {
	case 8:
		return []int{3, 2, 1}, []int{8, 4, 2, 1}
	case 4:
		return []int{3, 2, 1}, []int{4, 2, 1}
	}
	return []int{6, 2, 1}, []int{4, 1}
}

func subtractProduct(m machine) {
	c, a, rows := m.pointer("c"), m.pointer("a"), wholeVectors(m)
	aStride, bStride := m.integer("aStride"), m.integer("bStride")
	heights, widths := registerBlock(m)
	for _, height := range heights {
		loop(m, "rows", rows, height*m.lanes(), func() {
			b, offset, columns := m.pointer("b"), m.pointer("offset"), m.length("offset")
			// Each block fetches a part of the next tile of a. A full panel fetches it all.
			next := m.copyInt(a)
			for _, width := range widths {
				loop(m, fmt.Sprint("columns_of_", height), columns, width, func() {
					for j, sums := range blockProduct(m, a, next, aStride, b, bStride, height, width) {
						m.scope(func() { sums.subtractFrom(m, addr{base: c, index: m.loadInt32(at(offset, 4*j)), scale: 8}) })
					}
					m.addConst(next, 2*width)
					m.addConst(b, 8*width)
					m.addConst(offset, 4*width)
				})
			}
			m.addConst(a, 8*height*m.lanes())
			m.addConst(c, 8*height*m.lanes())
		})
	}
}

// blockProduct returns the columns of a block of the product.
func blockProduct(m machine, a, next, aStride, b, bStride ireg, height, width int) []block {
	sums := make([]block, width)
	for j := range sums {
		sums[j] = zeroBlock(m, height)
	}
	m.scope(func() {
		a, next, b := m.copyInt(a), m.copyInt(next), m.copyInt(b)
		loop(m, fmt.Sprintf("depth_of_%dx%d", height, width), m.integer("depth"), 1, func() {
			column := loadBlock(m, a, height*m.lanes())
			for j := range sums {
				m.scope(func() {
					factor := m.broadcast(at(b, 8*j))
					for i, v := range column {
						m.addProduct(sums[j][i], v, factor)
					}
				})
			}
			m.prefetch(at(next, 8*tileRows))
			m.addScaled(next, aStride, 3)
			m.addScaled(a, aStride, 3)
			m.addScaled(b, bStride, 3)
		})
	})
	return sums
}

// subtractFrom subtracts b from the values at to.
func (b block) subtractFrom(m machine, to addr) {
	for _, v := range b {
		m.scope(func() { m.store(to, m.apply(opSub, m.load(to), v)) })
		to.disp += 8 * m.lanes()
	}
}

// scatterTile takes several columns at a time, which share the loads of the rows.
func scatterTile(m machine) {
	tile, offset, columns := m.pointer("tile"), m.pointer("offset"), m.length("offset")
	m.narrow(func() {
		for _, width := range []int{4, 1} {
			loop(m, "columns", columns, width, func() {
				targets := make([]ireg, width)
				for j := range targets {
					targets[j] = m.pointer("c")
					m.scope(func() { m.addScaled(targets[j], m.loadInt32(at(offset, 4*j)), 3) })
				}
				row, from := m.pointer("row"), m.copyInt(tile)
				loop(m, fmt.Sprint("rows_of_", width), m.length("row"), 1, func() {
					i := m.loadInt32(at(row, 0))
					for j, target := range targets {
						to := addr{base: target, index: i, scale: 8}
						m.store(to, m.apply(opAdd, m.load(to), m.load(at(from, 8*tileRows*j))))
					}
					m.addConst(row, 4)
					m.addConst(from, 8)
				})
				m.addConst(tile, 8*tileRows*width)
				m.addConst(offset, 4*width)
			})
		}
	})
}
