package linear

import "sync"

// What a Matrix can do beyond its products and rows is told by the small
// interfaces in this file. Ask for those, and never for a concrete type.

// full is a matrix that stores every entry, and so multiplies by its transpose
// as fast as by itself.
type full interface{ transposed() Matrix }

// Partitioned is a matrix with the blocks [corner Aᵀ; −A 0].
type Partitioned interface {
	// Blocks returns them. The corner is nil for zero.
	Blocks() (corner, a, at Matrix)
}

// Factored is the matrix M + Bᵀ·diag(w)·B.
type Factored interface {
	// Factors returns its parts. M is nil for zero.
	Factors() (m, b, bt Matrix, w []float64)
}

// Implicit is a square matrix whose entries are not all stored. Its DoRows shows
// a stand-in, which has the right size in each row and serves for scaling. Its
// products need work on all of x first, so only an engine may multiply by it.
type Implicit interface {
	Matrix
	// HidesSkew reports whether what the stand-in leaves out may be asymmetric.
	HidesSkew() bool
	// HasTranspose reports whether it can multiply by its transpose.
	HasTranspose() bool
	// Begin starts a product with x, which MulRows then completes. With a nil team
	// it works alone.
	Begin(team *Team, x []float64)
	// Fork returns the same matrix with a state of its own, for one engine.
	Fork() Implicit
	// Locker guards the state of a matrix that is shared.
	sync.Locker
}

// ImplicitPart returns the leading block of m whose entries are not stored, or nil.
func ImplicitPart(m Matrix) Implicit {
	if p, ok := m.(Partitioned); ok {
		corner, _, _ := p.Blocks()
		return ImplicitPart(corner)
	}
	if s, ok := m.(*Shard); ok {
		m = s.own
	}
	part, _ := m.(Implicit)
	return part
}

// HasEntries reports whether DoRows gives the true entries of m.
func HasEntries(m Matrix) bool { return ImplicitPart(m) == nil }

// IsEmpty reports whether m is nil or stores nothing, and so is zero.
func IsEmpty(m Matrix) bool {
	if m == nil {
		return true
	}
	rows, _ := m.Dims()
	return HasEntries(m) && m.Work(rows) == 0
}

// HasTranspose reports whether m can multiply by its transpose.
func HasTranspose(m Matrix) bool {
	part := ImplicitPart(m)
	return part == nil || part.HasTranspose()
}

// NeedsProbing reports whether the stand-in of m must be found by an Editor.
func NeedsProbing(m Matrix) bool {
	_, isMatrixFree := m.(*MatrixFree)
	return isMatrixFree
}

// EvalImplicit is EvalRows for an f with an implicit part, outside any engine.
func (f *Affine) EvalImplicit(part Implicit, dst, x []float64, first int) {
	part.Lock()
	defer part.Unlock()
	if part.Begin(nil, x); len(dst) == len(x) {
		f.Eval(dst, x) // fetches the ghosts of a shard too
	} else {
		f.EvalRows(dst, x, first)
	}
}
