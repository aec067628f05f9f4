package main

import (
	"fmt"
	"slices"
)

// laneRows is the height of a slice of general rows, as in package fused.
const laneRows = 8

// formatKernels multiply by the formats for matrices without diagonals.
var formatKernels = slices.Concat([]kernel{
	{name: "narrowSlices", signature: "(dst, add, x []float64, heads []int32, col []uint16, val []float64)", atMostFourLanes: true,
		body: func(m machine) { rowSlices(m, 2, m.loadUint16) }, portable: "slicesGo(dst, add, x, heads, col, val)"},
	{name: "wideSlices", signature: "(dst, add, x []float64, heads, col []int32, val []float64)", atMostFourLanes: true,
		body: func(m machine) { rowSlices(m, 4, m.loadInt32) }, portable: "slicesGo(dst, add, x, heads, col, val)"},
	elementwise("sum", "(x []float64) (total float64)", nil, func(e *element) { e.total("total", e.get("x")) }),
	elementwise("addConstant", "(dst, x []float64, c float64)", nil, func(e *element) { e.set("dst", e.add(e.get("x"), e.get("c"))) }),
}, squareKernels(2), squareKernels(3), squareKernels(4))

// rowSlices gives each row of a slice a lane. It reads x a value at a time, since
// the gather instructions are slower on most processors.
func rowSlices(m machine, indexBytes int, loadIndex func(addr) ireg) {
	dst, add, heads, col, val := m.pointer("dst"), m.pointer("add"), m.pointer("heads"), m.pointer("col"), m.pointer("val")
	loop(m, "rows", m.length("dst"), laneRows, func() {
		sums, x := loadBlock(m, add, laneRows), m.pointer("x")
		m.addScaled(x, m.loadInt32(at(heads, 4)), 3)
		loop(m, "terms", m.loadInt32(at(heads, 0)), 1, func() {
			m.prefetch(at(val, prefetchBytes))
			for v, sum := range sums {
				m.scope(func() {
					places := make([]addr, m.lanes())
					for lane := range places {
						places[lane] = addr{base: x, index: loadIndex(at(col, indexBytes*(v*m.lanes()+lane))), scale: 8}
					}
					m.addLoadedProduct(sum, m.loadLanes(places), at(val, 8*v*m.lanes()))
				})
			}
			m.addConst(col, indexBytes*laneRows)
			m.addConst(val, 8*laneRows)
		})
		sums.store(m, dst)
		m.addConst(dst, 8*laneRows)
		m.addConst(add, 8*laneRows)
		m.addConst(heads, 8)
	})
}

// prefetchBytes is how far ahead a stream of a matrix's values is asked for.
const prefetchBytes = 2048

// squareKernels returns the products with blocks of one size: of whole values, of
// values that are split into two words, and of the high words alone.
func squareKernels(size int) []kernel {
	version := func(name, values, passed string, bytes int, load func(m machine, from []ireg, disp int) vreg, args ...string) kernel {
		return kernel{
			name: fmt.Sprint(name, size), atMostFourLanes: true,
			signature: "(dst, add, x []float64, first int, heads []int, offset []int32, " + values + ", sums []float64)",
			portable:  fmt.Sprintf("squaresGo(%d, dst, add, x, first, heads, offset, %s)", size, passed),
			body:      func(m machine) { squares(m, size, bytes, args, load) },
		}
	}
	return []kernel{
		version("squares", "val []float64", "val, nil, nil", 8, func(m machine, from []ireg, disp int) vreg {
			return m.load(at(from[0], disp))
		}, "val"),
		version("splitSquares", "high, low []uint32", "nil, high, low", 4, func(m machine, from []ireg, disp int) vreg {
			return m.apply(opOr, m.loadHighWords(at(from[0], disp)), m.loadLowWords(at(from[1], disp)))
		}, "high", "low"),
		version("roundedSquares", "high []uint32", "nil, high, nil", 4, func(m machine, from []ireg, disp int) vreg {
			return m.loadHighWords(at(from[0], disp))
		}, "high"),
	}
}

// squares keeps a sum for each column of a block. Lanes beyond the size read the
// next column's values, and are ignored.
func squares(m machine, size, bytes int, args []string, load func(m machine, from []ireg, disp int) vreg) {
	dst, add, x, heads := m.pointer("dst"), m.pointer("add"), m.pointer("x"), m.pointer("heads")
	m.addScaled(x, m.integer("first"), 3)
	loop(m, "rows", m.length("dst"), size, func() {
		sums := make([]block, size)
		for c := range sums {
			sums[c] = zeroBlock(m, (size+m.lanes()-1)/m.lanes())
		}
		start, offset := m.loadInt64(at(heads, 0)), m.pointer("offset")
		m.addScaled(offset, start, 2)
		m.multiply(start, size*size*bytes)
		var values []ireg
		for _, arg := range args {
			values = append(values, m.pointer(arg))
			m.addScaled(values[len(values)-1], start, 0)
		}
		loop(m, "blocks", m.loadInt64(at(heads, 8)), 1, func() {
			column := m.loadInt32(at(offset, 0))
			for c := range sums {
				m.scope(func() {
					factor := m.broadcast(addr{x, column, 8, 8 * c})
					for v, sum := range sums[c] {
						m.addProduct(sum, factor, load(m, values, bytes*(c*size+v*m.lanes())))
					}
				})
			}
			for _, p := range values {
				if bytes < 8 {
					m.prefetch(at(p, prefetchBytes))
				}
				m.addConst(p, bytes*size*size)
			}
			m.addConst(offset, 4)
		})
		for _, other := range sums[1:] {
			for v, sum := range sums[0] {
				m.update(opAdd, sum, other[v])
			}
		}
		lanes := m.pointer("sums")
		sums[0].store(m, lanes)
		m.narrow(func() {
			for r := range size {
				m.scope(func() { m.store(at(dst, 8*r), m.apply(opAdd, m.load(at(lanes, 8*r)), m.load(at(add, 8*r)))) })
			}
		})
		for _, p := range []ireg{dst, add, x} {
			m.addConst(p, 8*size)
		}
		m.addConst(heads, 16)
	})
}
