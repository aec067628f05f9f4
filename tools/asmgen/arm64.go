package main

import (
	"fmt"
	"io"
	"math/bits"
)

// neonMacros encodes the vector instructions that Go's assembler lacks. Each
// takes register numbers, the destination first.
const neonMacros = `#define ENCODE(op, d, n, m) WORD $(op | (m)<<16 | (n)<<5 | (d))
#define FADD2D(d, n, m) ENCODE(0x4E60D400, d, n, m)
#define FSUB2D(d, n, m) ENCODE(0x4EE0D400, d, n, m)
#define FMUL2D(d, n, m) ENCODE(0x6E60DC00, d, n, m)
#define FDIV2D(d, n, m) ENCODE(0x6E60FC00, d, n, m)
#define FMAX2D(d, n, m) ENCODE(0x4E60F400, d, n, m)
#define FMIN2D(d, n, m) ENCODE(0x4EE0F400, d, n, m)
#define AND16B(d, n, m) ENCODE(0x4E201C00, d, n, m)
#define ORR16B(d, n, m) ENCODE(0x4EA01C00, d, n, m)
#define BIC16B(d, n, m) ENCODE(0x4E601C00, d, n, m)
#define FCMGT2D(d, n, m) ENCODE(0x6EE0E400, d, n, m)
#define UXTL2D(d, n) ENCODE(0x2F20A400, d, n, 0)
#define FSQRT2D(d, n) ENCODE(0x6EE1F800, d, n, 0)
`

var neonOps = [...]string{
	opAdd: "FADD2D", opSub: "FSUB2D", opMul: "FMUL2D", opDiv: "FDIV2D",
	opMax: "FMAX2D", opMin: "FMIN2D", opAnd: "AND16B", opOr: "ORR16B",
}

// scratch is the integer register for addresses and constants.
const scratch = 19

// arm64 is NEON. It hands out registers like a stack.
type arm64 struct {
	out      io.Writer
	offsets  map[string]int // of the arguments and results
	width    int
	nextInt  ireg
	nextVreg vreg
}

func emitARM64(out io.Writer, k kernel) {
	m := &arm64{out: out, offsets: map[string]int{}, width: 2}
	size := 0
	args, results := k.fields()
	for _, f := range append(args, results...) {
		m.offsets[f.name] = size
		size += f.size()
	}
	fmt.Fprintf(out, "\n// func %sNEON%s\nTEXT ·%sNEON(SB), NOSPLIT, $0-%d\n", k.name, k.signature, k.name, size)
	k.body(m)
	m.emit("RET")
}

func (m *arm64) emit(format string, args ...any) { fmt.Fprintf(m.out, "\t"+format+"\n", args...) }

func (m *arm64) scope(body func()) {
	i, v := m.nextInt, m.nextVreg
	body()
	m.nextInt, m.nextVreg = i, v
}

func (m *arm64) label(name string) { fmt.Fprintf(m.out, "\n%s:\n", name) }
func (m *arm64) jump(label string) { m.emit("B %s", label) }

func (m *arm64) jumpIfLess(r ireg, limit int, label string) {
	m.emit("CMP $%d, R%d", limit, r)
	m.emit("BLT %s", label)
}

func (m *arm64) prefetch(a addr) { m.emit("PRFM %s, PLDL1KEEP", m.mem(a)) }

func (m *arm64) setResult(name string, v vreg) {
	m.emit("FMOVD F%d, %s+%d(FP)", v, name, m.offsets[name])
}

// loadInt emits an instruction that ends in a new integer register.
func (m *arm64) loadInt(format string, args ...any) ireg {
	r := m.nextInt
	if m.nextInt++; r > 15 {
		panic("out of integer registers")
	}
	m.emit(format+", R%d", append(args, r)...)
	return r
}

func (m *arm64) pointer(arg string) ireg {
	return m.loadInt("MOVD %s_base+%d(FP)", arg, m.offsets[arg])
}
func (m *arm64) length(arg string) ireg {
	return m.loadInt("MOVD %s_len+%d(FP)", arg, m.offsets[arg]+8)
}
func (m *arm64) integer(arg string) ireg { return m.loadInt("MOVD %s+%d(FP)", arg, m.offsets[arg]) }
func (m *arm64) copyInt(r ireg) ireg     { return m.loadInt("MOVD R%d", r) }
func (m *arm64) loadInt32(a addr) ireg   { return m.loadInt("MOVW %s", m.mem(a)) }

func (m *arm64) loadUint16(a addr) ireg { return m.loadInt("MOVHU %s", m.mem(a)) }
func (m *arm64) loadInt64(a addr) ireg  { return m.loadInt("MOVD %s", m.mem(a)) }

func (m *arm64) multiply(r ireg, c int) {
	m.emit("MOVD $%d, R%d", c, scratch)
	m.emit("MUL R%d, R%d", scratch, r)
}

func (m *arm64) addConst(r ireg, c int)         { m.emit("ADD $%d, R%d", c, r) }
func (m *arm64) addScaled(r, s ireg, shift int) { m.emit("ADD R%d<<%d, R%d", s, shift, r) }
func (m *arm64) shiftLeft(r ireg, shift int)    { m.emit("LSL $%d, R%d", shift, r) }

func (m *arm64) mem(a addr) string {
	if a.scale != 0 {
		m.emit("ADD R%d<<%d, R%d, R%d", a.index, bits.TrailingZeros(uint(a.scale)), a.base, scratch)
		a.base = scratch
	}
	return fmt.Sprintf("%d(R%d)", a.disp, a.base)
}

func (m *arm64) lanes() int { return m.width }

// narrow loads and stores one lane, and ignores the other.
func (m *arm64) narrow(body func()) {
	m.width = 1
	body()
	m.width = 2
}

func (m *arm64) fresh() vreg {
	v := m.nextVreg
	if m.nextVreg++; v > 31 {
		panic("out of vector registers")
	}
	return v
}

func (m *arm64) spread(from string) vreg {
	v := m.fresh()
	m.emit("FMOVD %s, F%d", from, v)
	m.emit("VDUP V%d.D[0], V%d.D2", v, v)
	return v
}

func (m *arm64) float(arg string) vreg {
	return m.spread(fmt.Sprintf("%s+%d(FP)", arg, m.offsets[arg]))
}
func (m *arm64) broadcast(a addr) vreg { return m.spread(m.mem(a)) }

func (m *arm64) constant(bits uint64) vreg {
	m.emit("MOVD $%#x, R%d", bits, scratch)
	return m.spread(fmt.Sprintf("R%d", scratch))
}

func (m *arm64) zero() vreg {
	v := m.fresh()
	m.emit("VMOVI $0, V%d.B16", v)
	return v
}

func (m *arm64) move() string {
	if m.width == 1 {
		return "FMOVD"
	}
	return "FMOVQ"
}

func (m *arm64) load(a addr) vreg {
	v := m.fresh()
	m.emit("%s %s, F%d", m.move(), m.mem(a), v)
	return v
}

func (m *arm64) raiseWords(v vreg) { m.emit("VSHL $32, V%d.D2, V%d.D2", v, v) }

func (m *arm64) loadWords(a addr) vreg {
	v, move := m.fresh(), "FMOVD"
	if m.width == 1 {
		move = "FMOVS"
	}
	m.emit("%s %s, F%d", move, m.mem(a), v)
	m.emit("UXTL2D(%d, %d)", v, v)
	return v
}

func (m *arm64) store(a addr, v vreg) { m.emit("%s F%d, %s", m.move(), v, m.mem(a)) }

func (m *arm64) loadLanes(from []addr) vreg {
	v := m.fresh()
	m.emit("FMOVD %s, F%d", m.mem(from[0]), v)
	if m.width == 2 {
		upper := m.fresh()
		m.emit("FMOVD %s, F%d", m.mem(from[1]), upper)
		m.emit("VZIP1 V%d.D2, V%d.D2, V%d.D2", upper, v, v)
	}
	return v
}

func (m *arm64) storeLanes(to []addr, v vreg) {
	m.emit("FMOVD F%d, %s", v, m.mem(to[0]))
	if m.width == 2 {
		m.emit("FMOVD F%d, %s", m.upperLane(v), m.mem(to[1]))
	}
}

func (m *arm64) upperLane(v vreg) vreg {
	upper := m.fresh()
	m.emit("VDUP V%d.D[1], V%d.D2", v, upper)
	return upper
}

func (m *arm64) macro(name string, dst, a, b vreg) vreg {
	m.emit("%s(%d, %d, %d)", name, dst, a, b)
	return dst
}

func (m *arm64) apply(op binaryOp, a, b vreg) vreg { return m.macro(neonOps[op], m.fresh(), a, b) }
func (m *arm64) update(op binaryOp, a, b vreg)     { m.macro(neonOps[op], a, a, b) }

func (m *arm64) sqrt(a vreg) vreg {
	v := m.fresh()
	m.emit("FSQRT2D(%d, %d)", v, a)
	return v
}

func (m *arm64) addProduct(sum, a, b vreg) { m.emit("VFMLA V%d.D2, V%d.D2, V%d.D2", a, b, sum) }
func (m *arm64) subProduct(sum, a, b vreg) { m.emit("VFMLS V%d.D2, V%d.D2, V%d.D2", a, b, sum) }

func (m *arm64) addLoadedProduct(sum, a vreg, b addr) {
	m.scope(func() { m.addProduct(sum, a, m.load(b)) })
}

func (m *arm64) keepIfLess(a, b, v vreg) vreg { return m.mask("AND16B", a, b, v) }
func (m *arm64) zeroIfLess(a, b, v vreg) vreg { return m.mask("BIC16B", a, b, v) }

func (m *arm64) mask(how string, a, b, v vreg) vreg {
	mask := m.macro("FCMGT2D", m.fresh(), b, a)
	return m.macro(how, mask, v, mask)
}

func (m *arm64) fold(op binaryOp, v vreg) {
	m.scope(func() { m.update(op, v, m.upperLane(v)) })
}
