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
		body: func(m machine) { rowSlices(m, 2, m.loadUint16) }},
	{name: "wideSlices", signature: "(dst, add, x []float64, heads, col []int32, val []float64)", atMostFourLanes: true,
		body: func(m machine) { rowSlices(m, 4, m.loadInt32) }},
	{name: "scatterEntries", signature: "(dst, x []float64, row []uint16, col []int32, val []float64)", atMostFourLanes: true, body: scatterEntries},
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

// scatterEntries asks ahead for x, whose lines it reads in order but with gaps.
func scatterEntries(m machine) {
	const unroll, entriesAhead = 8, 256
	dst, x, row, col, val, count := m.pointer("dst"), m.pointer("x"), m.pointer("row"), m.pointer("col"), m.pointer("val"), m.length("val")
	run := func(step int, ahead bool) {
		loop(m, "entries", count, step, func() {
			if ahead {
				for _, stream := range []ireg{row, col, val} {
					m.prefetch(at(stream, prefetchBytes/2))
				}
			}
			for u := range step {
				m.scope(func() {
					if ahead {
						m.prefetch(addr{base: x, index: m.loadInt32(at(col, 4*(u+entriesAhead))), scale: 8})
					}
					place := addr{base: dst, index: m.loadUint16(at(row, 2*u)), scale: 8}
					sum := m.load(place)
					m.addLoadedProduct(sum, m.load(at(val, 8*u)), addr{base: x, index: m.loadInt32(at(col, 4*u)), scale: 8})
					m.store(place, sum)
				})
			}
			m.addConst(row, 2*step)
			m.addConst(col, 4*step)
			m.addConst(val, 8*step)
		})
	}
	m.narrow(func() {
		m.addConst(count, -entriesAhead)
		run(unroll, true)
		m.addConst(count, entriesAhead)
		run(1, false)
	})
}

// The processor's own prefetching loses its way among short loops. So a stream of
// values is asked for prefetchBytes ahead, and x as many blocks ahead as in package fused.
const (
	prefetchBytes = 8192
	blocksAhead   = 64
)

// repeatRows is how many rows of equal blocks share their loads, as in package fused.
const repeatRows = 12

// squareValues is one way of storing the values of square blocks.
type squareValues struct {
	args     []string
	declared string // the arguments in the signature
	passed   string // and to the portable version
	bytes    int
	load     func(m machine, from []ireg, disp int) vreg
}

var (
	wholeValues = squareValues{[]string{"val"}, "val []float64", "val, nil, nil", 8, func(m machine, from []ireg, disp int) vreg {
		return m.load(at(from[0], disp))
	}}
	splitValues = squareValues{[]string{"high", "low"}, "high, low []uint32", "nil, high, low", 4, func(m machine, from []ireg, disp int) vreg {
		return m.apply(opOr, loadHighWords(m, at(from[0], disp)), m.loadWords(at(from[1], disp)))
	}}
	roundedValues = squareValues{[]string{"high"}, "high []uint32", "nil, high, nil", 4, func(m machine, from []ireg, disp int) vreg {
		return loadHighWords(m, at(from[0], disp))
	}}
)

func loadHighWords(m machine, a addr) vreg {
	v := m.loadWords(a)
	m.raiseWords(v)
	return v
}

// squareKernels returns the products with blocks of one size.
func squareKernels(size int) []kernel {
	version := func(name string, values squareValues, height int) kernel {
		return kernel{
			name: fmt.Sprint(name, size), atMostFourLanes: true,
			signature: "(dst, add, x []float64, first int, heads []int, offset []int32, " + values.declared + ", sums []float64)",
			portable:  fmt.Sprintf("squaresGo(%d, dst, add, x, first, heads, offset, %s)", size, values.passed),
			body:      func(m machine) { squares(m, size, height, values) },
		}
	}
	return []kernel{
		version("squares", wholeValues, size), version("repeatedSquares", wholeValues, repeatRows),
		version("splitSquares", splitValues, size), version("roundedSquares", roundedValues, size),
	}
}

// squares takes height rows at a time, whose rows of blocks must be equal. Each of
// those has a sum for each column of a block. Lanes beyond the size read the next
// column's values, and are ignored.
func squares(m machine, size, height int, values squareValues) {
	dst, add, x, heads := m.pointer("dst"), m.pointer("add"), m.pointer("x"), m.pointer("heads")
	m.addScaled(x, m.integer("first"), 3)
	loop(m, "rows", m.length("dst"), height, func() {
		sums := make([]block, height)
		for k := range sums {
			sums[k] = zeroBlock(m, (size+m.lanes()-1)/m.lanes())
		}
		addSquareProducts(m, sums, size, x, heads, values)
		lanes := m.pointer("sums")
		for top := 0; top < height; top += size {
			for _, other := range sums[top+1 : top+size] {
				for v, sum := range sums[top] {
					m.update(opAdd, sum, other[v])
				}
			}
			sums[top].store(m, lanes)
			m.narrow(func() {
				for r := range size {
					disp := 8 * (top + r)
					m.scope(func() { m.store(at(dst, disp), m.apply(opAdd, m.load(at(lanes, 8*r)), m.load(at(add, disp)))) })
				}
			})
		}
		for _, p := range []ireg{dst, add, x} {
			m.addConst(p, 8*height)
		}
		m.addConst(heads, 16*height/size)
	})
}

// addSquareProducts walks along the row of blocks that heads points to.
func addSquareProducts(m machine, sums []block, size int, x, heads ireg, values squareValues) {
	start, offset := m.loadInt64(at(heads, 0)), m.pointer("offset")
	m.addScaled(offset, start, 2)
	m.multiply(start, size*size*values.bytes)
	from := make([]ireg, len(values.args))
	for k, arg := range values.args {
		from[k] = m.pointer(arg)
		m.addScaled(from[k], start, 0)
	}
	isSplit := values.bytes < 8
	loop(m, "blocks", m.loadInt64(at(heads, 8)), 1, func() {
		if isSplit {
			m.scope(func() { m.prefetch(addr{x, m.loadInt32(at(offset, 4*blocksAhead)), 8, 32 * size}) })
		}
		column := m.loadInt32(at(offset, 0))
		for c := range size {
			m.scope(func() {
				entries := make(block, len(sums[c]))
				for v := range entries {
					entries[v] = values.load(m, from, values.bytes*(c*size+v*m.lanes()))
				}
				for k := c; k < len(sums); k += size {
					m.scope(func() {
						factor := m.broadcast(addr{x, column, 8, 8 * k})
						for v, sum := range sums[k] {
							m.addProduct(sum, factor, entries[v])
						}
					})
				}
			})
		}
		for _, p := range from {
			if isSplit {
				m.prefetch(at(p, prefetchBytes))
			}
			m.addConst(p, values.bytes*size*size)
		}
		m.addConst(offset, 4)
	})
}
