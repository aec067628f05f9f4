package main

// A machine is one instruction set, reduced to what the kernels need. Each
// kernel is written once against it.
type machine interface {
	integers
	vectors

	// scope runs body and then reuses the registers that it took.
	scope(body func())
	label(name string)
	jump(label string)
	// jumpIfLess jumps if r < limit.
	jumpIfLess(r ireg, limit int, label string)
	// prefetch asks for a cache line, and never faults.
	prefetch(a addr)
	// setResult returns the first lane of v as the named result.
	setResult(name string, v vreg)
}

// ireg and vreg number the integer and vector registers of a kernel.
type (
	ireg int
	vreg int
)

// addr is base + scale·index + disp, in bytes. A zero scale means no index.
type addr struct {
	base, index ireg
	scale, disp int
}

func at(base ireg, disp int) addr { return addr{base: base, disp: disp} }

type integers interface {
	// pointer and length read a slice argument, and integer an int.
	pointer(arg string) ireg
	length(arg string) ireg
	integer(arg string) ireg
	copyInt(r ireg) ireg
	loadUint16(a addr) ireg
	loadInt32(a addr) ireg
	loadInt64(a addr) ireg
	addConst(r ireg, c int)
	// addScaled adds s·2^shift to r, for a shift of at most 3.
	addScaled(r, s ireg, shift int)
	shiftLeft(r ireg, shift int)
	multiply(r ireg, c int)
}

type binaryOp int

const (
	opAdd binaryOp = iota
	opSub
	opMul
	opDiv
	// opMax and opMin give NaN if their first operand is NaN. What a NaN in the
	// second gives depends on the machine.
	opMax
	opMin
	opAnd
	opOr
)

type vectors interface {
	// lanes returns how many values the vector operations work on.
	lanes() int
	// narrow runs body with one lane.
	narrow(body func())

	// float reads a float64 argument into every lane.
	float(arg string) vreg
	constant(bits uint64) vreg
	zero() vreg
	load(a addr) vreg
	// loadWords reads 32 bits into the lower half of each lane, and raiseWords moves
	// those to the upper half. The other half becomes zero.
	loadWords(a addr) vreg
	raiseWords(v vreg)
	broadcast(a addr) vreg
	store(a addr, v vreg)
	// loadLanes and storeLanes take an address for each of at most four lanes.
	loadLanes(from []addr) vreg
	storeLanes(to []addr, v vreg)

	// apply returns a op b, and update stores it in a.
	apply(op binaryOp, a, b vreg) vreg
	update(op binaryOp, a, b vreg)
	sqrt(a vreg) vreg
	// addProduct adds a·b to sum, and subProduct subtracts it, with one rounding.
	addProduct(sum, a, b vreg)
	subProduct(sum, a, b vreg)
	addLoadedProduct(sum, a vreg, b addr)
	// keepIfLess returns v where a < b and zero elsewhere. zeroIfLess does the opposite.
	keepIfLess(a, b, v vreg) vreg
	zeroIfLess(a, b, v vreg) vreg
	// fold combines the lanes of v into its first one.
	fold(op binaryOp, v vreg)
}
