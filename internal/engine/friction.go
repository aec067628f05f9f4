package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/varineq/varineq/internal/convex"
)

// friction turns the cones of an affine problem from the convex relaxation into
// Coulomb's law. After De Saxcé and Feng (1998), it adds to u = Mx + q the shift
// (μ‖u_tangential‖, 0, 0) of each contact.
type friction struct {
	contacts []contact
	// shifts tells whether Eval adds the shift.
	shifts bool
	// givenQ is that of the problem, while another is held in its place.
	givenQ []float64
}

// contact is a cone of 2 or 3 unknowns.
type contact struct {
	first, size int32
	mu          float64
}

// UseCoulomb makes F that of Coulomb's law, for the cones as they are now.
func (e *Engine) UseCoulomb() {
	e.contacts, e.shifts = e.contacts[:0], true
	convex.DoBlocks(e.pieces, func(b convex.Block) {
		if b.Kind == convex.ConeBlock {
			e.contacts = append(e.contacts, contact{int32(b.Lo), int32(b.Hi - b.Lo), b.Mu})
		}
	})
}

// HoldQ makes F the affine Mx + q, with no further shift. It returns what ReleaseQ
// needs to undo that.
func (e *Engine) HoldQ(q *Vec) Hold {
	h := Hold{e.affine.SwapQ(e.Data(q)), e.shifts}
	if e.shifts {
		e.givenQ, e.shifts = h.q, false
	}
	return h
}

// Hold is the F from before a HoldQ.
type Hold struct {
	q      []float64
	shifts bool
}

// ReleaseQ undoes HoldQ.
func (e *Engine) ReleaseQ(h Hold) {
	e.Flush()
	e.affine.SwapQ(h.q)
	e.shifts = h.shifts
}

// ShiftedQ queues dst = q + the shift of u, for the given q, while another is held.
// A shift leaves the tangential parts as they are, so u may have any.
func (e *Engine) ShiftedQ(dst, u *Vec) {
	e.push(&op{dst: dst, x: u, run: func(o *op, t *tile) {
		if q := o.engine.givenQ; q != nil {
			copy(t.of(o.dst), q[t.lo:])
		} else {
			clear(t.of(o.dst))
		}
		addShift(o, t)
	}})
}

// shift queues the step from u to F, if there is one.
func (e *Engine) shift(u *Vec) {
	if e.shifts {
		e.push(&op{dst: u, x: u, run: addShift})
	}
}

// addShift adds to dst the shift of x.
func addShift(o *op, t *tile) {
	contacts, dst, u := o.engine.contacts, o.dst.data, o.x.data
	from, _ := slices.BinarySearchFunc(contacts, t.lo, func(c contact, lo int) int { return cmp.Compare(int(c.first), lo) })
	for _, c := range contacts[from:] {
		if int(c.first) >= t.hi {
			break
		}
		speed := math.Abs(u[c.first+1])
		if c.size == 3 {
			other := u[c.first+2]
			if square := speed*speed + other*other; square > 1e-290 && square < 1e290 {
				speed = math.Sqrt(square)
			} else {
				speed = math.Hypot(speed, other)
			}
		}
		dst[c.first] += c.mu * speed
	}
}
