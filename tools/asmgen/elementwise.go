package main

import (
	"math"
	"strings"
)

// element is one step of an elementwise loop: a vector's worth of every slice.
type element struct {
	machine
	pointers  map[string]ireg
	scalars   map[string]vreg
	constants map[uint64]vreg
	totals    map[string]vreg
	disp      int
}

// absMask clears the sign of a float64.
const absMask = 1<<63 - 1

// get returns a float64 argument, or the current values of a slice.
func (e *element) get(arg string) vreg {
	if v, ok := e.scalars[arg]; ok {
		return v
	}
	return e.load(at(e.pointers[arg], e.disp))
}

func (e *element) set(arg string, v vreg) { e.store(at(e.pointers[arg], e.disp), v) }

// bits and number return a constant that the kernel has declared.
func (e *element) bits(bits uint64) vreg {
	v, ok := e.constants[bits]
	if !ok {
		panic("undeclared constant")
	}
	return v
}

func (e *element) number(c float64) vreg { return e.bits(math.Float64bits(c)) }

func (e *element) add(a, b vreg) vreg { return e.apply(opAdd, a, b) }
func (e *element) sub(a, b vreg) vreg { return e.apply(opSub, a, b) }
func (e *element) mul(a, b vreg) vreg { return e.apply(opMul, a, b) }
func (e *element) div(a, b vreg) vreg { return e.apply(opDiv, a, b) }
func (e *element) max(a, b vreg) vreg { return e.apply(opMax, a, b) }
func (e *element) min(a, b vreg) vreg { return e.apply(opMin, a, b) }
func (e *element) abs(a vreg) vreg    { return e.apply(opAnd, a, e.bits(absMask)) }

func (e *element) clamp(v, lo, hi vreg) vreg { return e.min(e.max(v, lo), hi) }

// total adds v to a result, or raises the result to v if it is a maximum.
func (e *element) total(result string, v vreg) { e.update(foldOf(result), e.totals[result], v) }

// totalProduct adds a·b to a result.
func (e *element) totalProduct(result string, a, b vreg) { e.addProduct(e.totals[result], a, b) }

// foldOf returns how a result is gathered: those named "peak…" are maxima.
func foldOf(result string) binaryOp {
	if strings.HasPrefix(result, "peak") {
		return opMax
	}
	return opAdd
}

func numbers(values ...float64) (bits []uint64) {
	for _, v := range values {
		bits = append(bits, math.Float64bits(v))
	}
	return bits
}

// elementwise returns the kernel that applies step along its slices, which have
// equal lengths: several vectors at a time, then one, then single values.
func elementwise(name, signature string, constants []uint64, step func(e *element)) kernel {
	k := kernel{name: name, signature: signature, sameLengths: true}
	args, results := k.fields()
	k.body = func(m machine) {
		e, count := newElement(m, args, constants)
		// Separate totals hide the latency of addition, as far as registers allow.
		unroll := 4
		if len(results) > 1 {
			unroll = 2
		}
		totals := make([]map[string]vreg, unroll)
		for u := range totals {
			totals[u] = newTotals(m, results)
		}
		run := func(vectors int) {
			loop(m, "values", count, vectors*m.lanes(), func() {
				for u := range vectors {
					e.totals, e.disp = totals[u], 8*u*m.lanes()
					m.scope(func() { step(e) })
				}
				for _, arg := range args {
					if arg.isSlice() {
						m.addConst(e.pointers[arg.name], 8*vectors*m.lanes())
					}
				}
			})
		}
		run(unroll)
		run(1)
		for _, r := range results {
			for _, other := range totals[1:] {
				m.update(foldOf(r.name), totals[0][r.name], other[r.name])
			}
			m.fold(foldOf(r.name), totals[0][r.name])
		}
		m.narrow(func() { run(1) })
		for _, r := range results {
			m.setResult(r.name, totals[0][r.name])
		}
	}
	return k
}

// newElement loads the arguments and constants, and the length of the slices.
func newElement(m machine, args []field, constants []uint64) (e *element, count ireg) {
	e = &element{machine: m, pointers: map[string]ireg{}, scalars: map[string]vreg{}, constants: map[uint64]vreg{}}
	for _, arg := range args {
		if arg.isSlice() {
			e.pointers[arg.name] = m.pointer(arg.name)
		} else {
			e.scalars[arg.name] = m.float(arg.name)
		}
	}
	for _, bits := range constants {
		if bits == 0 {
			e.constants[bits] = m.zero()
		} else {
			e.constants[bits] = m.constant(bits)
		}
	}
	return e, m.length(args[0].name)
}

func newTotals(m machine, results []field) map[string]vreg {
	totals := map[string]vreg{}
	for _, r := range results {
		if foldOf(r.name) == opMax {
			totals[r.name] = m.constant(math.Float64bits(math.Inf(-1)))
		} else {
			totals[r.name] = m.zero()
		}
	}
	return totals
}
