package multigrid

import (
	"bytes"

	"github.com/varineq/varineq/simd"
)

// On a stencil the source multiplies many times faster than a sweep can go row by
// row. So long as a window of rows couples only to next neighbours within itself, a
// sweep over it is a product and an update of the odd rows, and the same for the even.

// A window has a multiple of leastWindow rows, and stays in the first cache.
const leastWindow, largestWindow = 64, 512

// windowFor returns how many rows a sweep can take at once, or 0 if that does not pay.
func windowFor(a *Matrix) int {
	const sharedShare = 8 // of the entries, that a stencil stores at most
	if a.source == nil || a.store.bytes() > entryBytes*int64(a.entries)/sharedShare {
		return 0
	}
	window := int32(largestWindow)
	for _, chunk := range a.chunks {
		for _, offset := range chunk.offset {
			if distance := max(offset, -offset); distance > 1 {
				window = min(window, distance)
			}
		}
	}
	return int(window) / leastWindow * leastWindow
}

// commonDiagonal returns the diagonal entry of all rows, or 0 if they differ.
func commonDiagonal(a *Matrix) float64 {
	common := a.Diagonal(0)
	for _, chunk := range a.chunks {
		for k, offset := range chunk.offset {
			if offset == 0 && chunk.val[k] != common {
				return 0
			}
		}
	}
	return common
}

func (l *level) clearX(lo, hi int) { clear(l.x[lo:hi]) }

func (l *level) windowsForward(lo, hi int) {
	for first := lo; first < hi; first += l.window {
		end := min(first+l.window, hi)
		l.relaxWindow(l.r[lo:], first, end, 1)
		l.relaxWindow(l.r[lo:], first, end, 0)
	}
}

func (l *level) windowsBackward(lo, hi int) {
	for first := lo + (hi-lo-1)/l.window*l.window; first >= lo; first -= l.window {
		end := min(first+l.window, hi)
		l.relaxWindow(l.r[lo:], first, end, 0)
		l.relaxWindow(l.r[lo:], first, end, 1)
	}
}

// relaxWindow updates the rows of one parity. It overwrites scratch.
func (l *level) relaxWindow(scratch []float64, lo, hi, parity int) {
	rows, fixed, x, b := l.chunk(lo, hi)
	if !hasFree(fixed) {
		return
	}
	c, omega, product := l.a.cursor(lo), l.relaxation, scratch[:hi-lo]
	l.a.source.MulRows(product, l.x, nil, lo)
	if l.diagonal > 0 {
		for i, step := parity, omega/l.diagonal; i < len(x); i += 2 {
			if !fixed[i] {
				x[i] += step * (b[i] - product[i])
			}
		}
		return
	}
	for i := parity; i < len(rows); i += 2 {
		if !fixed[i] {
			x[i] += omega / c.value(rows[i].diagonal) * (b[i] - product[i])
		}
	}
}

func (l *level) windowsResidual(lo, hi int) {
	for first := lo; first < hi; first += l.window {
		end := min(first+l.window, hi)
		fixed, b, r := l.fixed[first:end], l.b[first:end], l.r[first:end]
		if !hasFree(fixed) {
			clear(r)
			continue
		}
		l.a.source.MulRows(r, l.x, nil, first)
		simd.Combine(r, 1, b, -1, r)
		if bytes.IndexByte(Flags(fixed), 1) < 0 {
			continue
		}
		for i, isFixed := range fixed {
			if isFixed {
				r[i] = 0
			}
		}
	}
}

func hasFree(fixed []bool) bool { return bytes.IndexByte(Flags(fixed), 0) >= 0 }
