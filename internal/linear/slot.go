package linear

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/simd"
	"github.com/varineq/varineq/sparse"
)

// rowSource is a matrix that can be read by rows.
type rowSource interface {
	DoRows(lo, hi int, fn rowVisitor)
}

// slot takes new values for one stored matrix, in two steps: stage checks them,
// and store copies them. The first store makes room, so that the matrix which the
// slot was made for is never written to.
type slot struct {
	name       string
	rows, cols int
	// A sparse matrix must keep its entries and their fingerprint.
	isSparse    bool
	entries     int
	fingerprint uint64
	byColumns   bool // a dense matrix is stored transposed

	// staged is what store will copy, and csr the same if that is sparse.
	staged rowSource
	csr    *sparse.CSR
	// The views are aimed at a caller's dense storage.
	view          *dense
	symmetricView symmetric
	check, put    rowVisitor
	err           error

	full     *dense
	repacker *sparse.Repacker
	permuted *permutedCopy // nil unless the matrix is reordered
	transposer
}

func newSlot(name string, m Matrix) *slot {
	s := &slot{name: name, view: newDense(blas64.General{})}
	s.rows, s.cols = m.Dims()
	s.check, s.put = s.checkRow, s.putRow
	switch m := m.(type) {
	case sparseMatrix:
		s.isSparse, s.entries, s.fingerprint = true, m.NNZ(), unexported.PackedFingerprint(m.Packed)
	case *Reordered:
		s.isSparse, s.entries, s.fingerprint, s.permuted = true, m.NNZ(), m.fingerprint, newPermutedCopy(m.Order)
	case *columnMajor:
		s.byColumns = true
	}
	return s
}

// stage checks m, and keeps it for store.
func (s *slot) stage(m mat.Matrix) error {
	if err := checkSize(m); err != nil {
		return fmt.Errorf("%s: %w", s.name, err)
	}
	if rows, cols := m.Dims(); rows != s.rows || cols != s.cols {
		return fmt.Errorf("%s must stay %d×%d, but is %d×%d", s.name, s.rows, s.cols, rows, cols)
	}
	if s.staged, s.csr = s.viewOf(m), nil; s.staged == nil {
		if err := s.stageSparse(m); err != nil {
			return err
		}
		if _, _, val := s.csr.Raw(); s.isSafe(val) {
			return nil
		}
	}
	s.err = nil
	s.staged.DoRows(0, s.rows, s.check)
	return s.err
}

// viewOf returns the rows of m if both it and the slot are dense, and else nil.
func (s *slot) viewOf(m mat.Matrix) rowSource {
	if s.isSparse {
		return nil
	}
	stored, transposed := untranspose(m)
	switch stored := stored.(type) {
	case mat.RawMatrixer:
		if s.view.General = stored.RawMatrix(); transposed {
			return s.view.t
		}
		return s.view
	case mat.RawSymmetricer:
		if raw := stored.RawSymmetric(); raw.Uplo == blas.Upper {
			s.symmetricView.Symmetric = raw
			return &s.symmetricView
		}
	}
	return nil
}

func (s *slot) stageSparse(m mat.Matrix) (err error) {
	var isCSR bool
	if s.csr, isCSR = m.(*sparse.CSR); !isCSR {
		if s.csr, err = gather(m); err != nil {
			return err
		}
	}
	switch s.staged = s.csr; {
	case !s.isSparse:
	case s.csr.NNZ() != s.entries:
		return fmt.Errorf("the pattern of %s has changed: it has %d entries, not %d", s.name, s.csr.NNZ(), s.entries)
	case unexported.Fingerprint(s.csr) != s.fingerprint:
		return fmt.Errorf("the pattern of %s has changed: its %d entries are not all in the same places", s.name, s.entries)
	}
	return nil
}

// isSafe reports whether a row or a column of such values passes a survey, even
// beside those of other blocks.
func (s *slot) isSafe(val []float64) bool {
	const batch = 1 << 16 // assembly cannot be preempted
	for part := range slices.Chunk(val, batch) {
		if !(simd.MaxAbs(part) <= largestRowSum/4/float64(max(s.rows, s.cols))) {
			return false
		}
	}
	return true
}

func (s *slot) checkRow(i int, col []int32, val []float64) {
	if s.err != nil || s.isSafe(val) {
		return
	}
	if peak := simd.MaxAbs(val); IsFinite(peak) {
		s.err = fmt.Errorf("row %d of %s has an entry of size %g; scale the problem down", i, s.name, peak)
	} else {
		s.err = rowError(s.name, i, col, val)
	}
}

// release lets go of the caller's matrix. The slot may be nil.
func (s *slot) release() {
	if s != nil {
		s.staged, s.csr, s.view.Data, s.symmetricView.Data = nil, nil, nil, nil
	}
}

// isStaged reports whether there is something to store. The slot may be nil.
func (s *slot) isStaged() bool { return s != nil && s.staged != nil }

// store returns a copy of what is staged, in the format of old.
func (s *slot) store(old Matrix) Matrix {
	if s.permuted != nil {
		return repack(&s.repacker, old, s.permuted.of(s.csr))
	}
	if s.isSparse {
		return repack(&s.repacker, old, s.csr)
	}
	return s.storeDense()
}

// storeBoth is store for a matrix that is kept beside its transpose.
func (s *slot) storeBoth(old, oldTransposed Matrix) (a, at Matrix) {
	a = s.store(old)
	if full, ok := a.(full); ok {
		return a, full.transposed()
	}
	return a, s.transpose(oldTransposed, s.csr)
}

func (s *slot) storeDense() Matrix {
	if s.full == nil {
		rows, cols := s.rows, s.cols
		if s.byColumns {
			rows, cols = cols, rows
		}
		s.full = newDense(blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: huge.Floats(rows * cols)})
	}
	if s.csr != nil {
		clear(s.full.Data)
	}
	if s.staged.DoRows(0, s.rows, s.put); s.byColumns {
		return s.full.t
	}
	return s.full
}

func (s *slot) putRow(i int, col []int32, val []float64) {
	data, stride := s.full.Data[i:], s.rows
	if !s.byColumns {
		data, stride = s.full.Data[i*s.cols:], 1
	}
	if stride == 1 && len(val) == s.cols {
		copy(data, val)
		return
	}
	for k, j := range col {
		data[int(j)*stride] = val[k]
	}
}

// repack packs a with *r, which it makes if need be, after the sparse matrix old.
func repack(r **sparse.Repacker, old Matrix, a *sparse.CSR) Matrix {
	if *r == nil {
		*r = sparse.NewRepacker(old.(interface{ packed() *sparse.Packed }).packed())
	}
	return Sparse((*r).Pack(a))
}

// transposer transposes matrices with one pattern, into the same memory.
type transposer struct {
	columns *sparse.CSR
	next    []int64 // the place for the next entry of each column
	packer  *sparse.Repacker
}

// transpose returns aᵀ in the format of old.
func (t *transposer) transpose(old Matrix, a *sparse.CSR) Matrix {
	if t.columns == nil {
		t.columns = a.Transpose()
	}
	start, _, places := t.columns.Raw()
	t.next = append(t.next[:0], start...)
	_, col, val := a.Raw()
	for k, j := range col {
		places[t.next[j]] = val[k]
		t.next[j]++
	}
	return repack(&t.packer, old, t.columns)
}

// repeater stores a slot's matrix with some of its rows appended once more.
type repeater struct {
	again []int
	rows  *sparse.CSR
	put   rowVisitor

	repacker *sparse.Repacker
	transposer
}

func newRepeater(again []int) *repeater {
	r := &repeater{again: again}
	r.put = func(i int, _ []int32, val []float64) {
		start, _, places := r.rows.Raw()
		copy(places[start[i]:], val)
	}
	return r
}

// storeBoth is that of the slot, with the rows repeated. They are always sparse.
func (r *repeater) storeBoth(s *slot, old, oldTransposed Matrix) (a, at Matrix) {
	source := s.staged
	if !s.isSparse {
		source = s.storeDense() // has every entry, whatever was staged
	}
	if r.rows == nil {
		// The rows were checked when they were staged.
		r.rows, _ = copyRows(source, 0, s.rows, s.cols, old.Work(s.rows+len(r.again)), r.again)
	}
	source.DoRows(0, s.rows, r.put)
	start, _, val := r.rows.Raw()
	for k, i := range r.again {
		copy(val[start[s.rows+k]:], val[start[i]:start[i+1]])
	}
	return repack(&r.repacker, old, r.rows), r.transpose(oldTransposed, r.rows)
}
