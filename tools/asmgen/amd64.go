package main

import (
	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// code collects the amd64 kernels.
var code = build.NewContext()

// amd64 is AVX2 with FMA when it has 4 lanes, and AVX-512 when it has 8.
type amd64 struct {
	width, full int // lanes now, and outside narrow
	ints        []reg.Register
	vecs        []reg.VecVirtual
}

// emitAMD64 adds one version of k to code.
func emitAMD64(k kernel, suffix string, lanes int) {
	code.Function(k.name + suffix)
	code.Attributes(attr.NOSPLIT)
	code.SignatureExpr("func" + k.signature)
	k.body(&amd64{width: lanes, full: lanes})
	code.VZEROUPPER()
	code.RET()
}

func (m *amd64) scope(body func()) { body() } // avo allocates by liveness
func (m *amd64) label(name string) { code.Label(name) }
func (m *amd64) jump(label string) { code.JMP(operand.LabelRef(label)) }

func (m *amd64) jumpIfLess(r ireg, limit int, label string) {
	code.CMPQ(m.ints[r], operand.I32(limit))
	code.JL(operand.LabelRef(label))
}

func (m *amd64) prefetch(a addr) { code.PREFETCHT0(m.mem(a)) }

func (m *amd64) setResult(name string, v vreg) {
	code.VMOVSD(m.vecs[v].AsX(), must(code.Return(name).Resolve()).Addr)
}

func (m *amd64) keepInt(r reg.Register) ireg {
	m.ints = append(m.ints, r)
	return ireg(len(m.ints) - 1)
}

func (m *amd64) pointer(arg string) ireg {
	return m.keepInt(code.Load(code.Param(arg).Base(), code.GP64()))
}

func (m *amd64) length(arg string) ireg {
	return m.keepInt(code.Load(code.Param(arg).Len(), code.GP64()))
}

func (m *amd64) integer(arg string) ireg {
	return m.keepInt(code.Load(code.Param(arg), code.GP64()))
}

func (m *amd64) copyInt(r ireg) ireg {
	c := code.GP64()
	code.MOVQ(m.ints[r], c)
	return m.keepInt(c)
}

func (m *amd64) loadInt(move func(from, to operand.Op), a addr) ireg {
	r := code.GP64()
	move(m.mem(a), r)
	return m.keepInt(r)
}

func (m *amd64) loadUint16(a addr) ireg { return m.loadInt(code.MOVWQZX, a) }
func (m *amd64) loadInt32(a addr) ireg  { return m.loadInt(code.MOVLQSX, a) }
func (m *amd64) loadInt64(a addr) ireg  { return m.loadInt(code.MOVQ, a) }

func (m *amd64) multiply(r ireg, c int) { code.IMUL3Q(operand.U32(c), m.ints[r], m.ints[r]) }

func (m *amd64) addConst(r ireg, c int) { code.ADDQ(operand.I32(c), m.ints[r]) }

func (m *amd64) addScaled(r, s ireg, shift int) {
	code.LEAQ(m.mem(addr{base: r, index: s, scale: 1 << shift}), m.ints[r])
}

func (m *amd64) shiftLeft(r ireg, shift int) { code.SHLQ(operand.U8(shift), m.ints[r]) }

func (m *amd64) mem(a addr) operand.Mem {
	mem := operand.Mem{Base: m.ints[a.base], Disp: a.disp}
	if a.scale != 0 {
		mem.Index, mem.Scale = m.ints[a.index], uint8(a.scale)
	}
	return mem
}

func (m *amd64) lanes() int { return m.width }

// narrow works on XMM registers, whose second lane is ignored.
func (m *amd64) narrow(body func()) {
	m.width = 1
	body()
	m.width = m.full
}

func (m *amd64) fresh() vreg {
	m.vecs = append(m.vecs, code.ZMM())
	return vreg(len(m.vecs) - 1)
}

// reg returns v at the current width.
func (m *amd64) reg(v vreg) reg.Register {
	switch m.width {
	case 8:
		return m.vecs[v]
	case 4:
		return m.vecs[v].AsY()
	}
	return m.vecs[v].AsX()
}

func (m *amd64) spread(from operand.Op) vreg {
	v := m.fresh()
	if m.width == 1 {
		code.VMOVDDUP(from, m.reg(v))
	} else {
		code.VBROADCASTSD(from, m.reg(v))
	}
	return v
}

func (m *amd64) float(arg string) vreg { return m.spread(must(code.Param(arg).Resolve()).Addr) }
func (m *amd64) broadcast(a addr) vreg { return m.spread(m.mem(a)) }

func (m *amd64) constant(bits uint64) vreg {
	r, x := code.GP64(), code.XMM()
	code.MOVQ(operand.U64(bits), r)
	code.VMOVQ(r, x)
	return m.spread(x)
}

func (m *amd64) zero() vreg {
	v := m.fresh()
	code.VXORPD(m.reg(v), m.reg(v), m.reg(v))
	return v
}

func (m *amd64) move(from, to operand.Op) {
	if m.width == 1 {
		code.VMOVSD(from, to)
	} else {
		code.VMOVUPD(from, to)
	}
}

func (m *amd64) load(a addr) vreg {
	v := m.fresh()
	m.move(m.mem(a), m.reg(v))
	return v
}

func (m *amd64) loadWords(a addr) vreg {
	v := m.fresh()
	if m.width == 1 {
		code.VMOVD(m.mem(a), m.reg(v))
	} else {
		code.VPMOVZXDQ(m.mem(a), m.reg(v))
	}
	return v
}

func (m *amd64) raiseWords(v vreg) { code.VPSLLQ(operand.U8(32), m.reg(v), m.reg(v)) }

func (m *amd64) store(a addr, v vreg) { m.move(m.reg(v), m.mem(a)) }

func (m *amd64) loadLanes(from []addr) vreg {
	if m.width == 1 {
		return m.load(from[0])
	}
	v, upper := m.fresh(), code.XMM()
	for half, r := range []reg.Register{m.vecs[v].AsX(), upper} {
		code.VMOVSD(m.mem(from[2*half]), r)
		code.VMOVHPD(m.mem(from[2*half+1]), r, r)
	}
	code.VINSERTF128(operand.U8(1), upper, m.reg(v), m.reg(v))
	return v
}

func (m *amd64) storeLanes(to []addr, v vreg) {
	if m.width == 1 {
		m.store(to[0], v)
		return
	}
	upper := code.XMM()
	code.VEXTRACTF128(operand.U8(1), m.reg(v), upper)
	for half, r := range []reg.Register{m.vecs[v].AsX(), upper} {
		code.VMOVSD(r, m.mem(to[2*half]))
		code.VMOVHPD(r, m.mem(to[2*half+1]))
	}
}

// binary emits dst = a op b.
func (m *amd64) binary(op binaryOp, a, b, dst operand.Op) {
	if op == opMax || op == opMin {
		a, b = b, a // these return their second source when either is NaN
	}
	[...]func(...operand.Op){
		opAdd: code.VADDPD, opSub: code.VSUBPD, opMul: code.VMULPD, opDiv: code.VDIVPD,
		opMax: code.VMAXPD, opMin: code.VMINPD, opAnd: code.VANDPD, opOr: code.VORPD,
	}[op](b, a, dst)
}

func (m *amd64) apply(op binaryOp, a, b vreg) vreg {
	v := m.fresh()
	m.binary(op, m.reg(a), m.reg(b), m.reg(v))
	return v
}

func (m *amd64) update(op binaryOp, a, b vreg) { m.binary(op, m.reg(a), m.reg(b), m.reg(a)) }

func (m *amd64) sqrt(a vreg) vreg {
	v := m.fresh()
	code.VSQRTPD(m.reg(a), m.reg(v))
	return v
}

func (m *amd64) addProduct(sum, a, b vreg) { code.VFMADD231PD(m.reg(b), m.reg(a), m.reg(sum)) }
func (m *amd64) subProduct(sum, a, b vreg) { code.VFNMADD231PD(m.reg(b), m.reg(a), m.reg(sum)) }

func (m *amd64) addLoadedProduct(sum, a vreg, b addr) {
	if m.width == 1 {
		code.VFMADD231SD(m.mem(b), m.reg(a), m.reg(sum))
	} else {
		code.VFMADD231PD(m.mem(b), m.reg(a), m.reg(sum))
	}
}

// The predicates of VCMPPD. A NaN is not less than anything.
const (
	less    = 0x11
	notLess = 0x15
)

func (m *amd64) keepIfLess(a, b, v vreg) vreg { return m.keepIf(less, a, b, v) }
func (m *amd64) zeroIfLess(a, b, v vreg) vreg { return m.keepIf(notLess, a, b, v) }

func (m *amd64) keepIf(predicate operand.U8, a, b, v vreg) vreg {
	kept := m.fresh()
	if m.width == 8 {
		mask := code.K()
		code.VCMPPD(predicate, m.reg(b), m.reg(a), mask)
		code.VMOVAPD_Z(m.reg(v), mask, m.reg(kept))
		return kept
	}
	code.VCMPPD(predicate, m.reg(b), m.reg(a), m.reg(kept))
	m.update(opAnd, kept, v)
	return kept
}

func (m *amd64) fold(op binaryOp, v vreg) {
	r, upper := m.vecs[v], code.ZMM()
	if m.width == 8 {
		code.VEXTRACTF64X4(operand.U8(1), r, upper.AsY())
		m.binary(op, r.AsY(), upper.AsY(), r.AsY())
	}
	code.VEXTRACTF128(operand.U8(1), r.AsY(), upper.AsX())
	m.binary(op, r.AsX(), upper.AsX(), r.AsX())
	code.VUNPCKHPD(r.AsX(), r.AsX(), upper.AsX())
	m.binary(op, r.AsX(), upper.AsX(), r.AsX())
}
