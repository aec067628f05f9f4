package linear

import (
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/locality"
	"github.com/varineq/varineq/sparse"
)

// Expendable is a matrix that its owner will never read again, and that serves one
// solver at a time. So its memory can go back to the system as it is converted.
type Expendable struct{ *sparse.CSR }

// AdoptWhole is Adopt for the whole matrix of an operator, which a solver may reorder.
func AdoptWhole(m mat.Matrix) (Matrix, error) {
	owned, expendable := m.(Expendable)
	if expendable {
		m = owned.CSR
	}
	switch a, isCSR := m.(*sparse.CSR); {
	case isCSR && a != nil && locality.IsShuffled(a):
		s := &Shuffled{nodeSize: locality.NodeSize(a), expendable: expendable}
		s.n, _ = a.Dims()
		s.given.Store(&givenOrder{a, Sparse(sparse.AsIs(a))})
		return s, nil
	case expendable:
		return Sparse(unexported.Consume(a)), nil
	}
	return Adopt(m)
}

// Shuffled is a mesh whose nodes come in no useful order. It stays in CSR form,
// since the format that suits it depends on what a solver can reorder.
type Shuffled struct {
	n, nodeSize int
	expendable  bool
	given       atomic.Pointer[givenOrder] // nil once it has been expended

	mu sync.Mutex
	// The conversions are kept for the next solver.
	reordered *Reordered
	packed    Matrix
}

type givenOrder struct {
	csr *sparse.CSR
	Matrix
}

// Reordered is a matrix with its unknowns in another order. Its updates come in the given one.
type Reordered struct {
	sparseMatrix
	Order locality.Order

	nodeSize    int
	fingerprint uint64 // as it was given
}

// NodeSize returns how many neighbouring unknowns should stay together.
func (s *Shuffled) NodeSize() int { return s.nodeSize }

// Reorder returns the matrix in a banded order that keeps nodes of a size whole.
func (s *Shuffled) Reorder(nodeSize int) *Reordered {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.reordered != nil && s.reordered.nodeSize == nodeSize {
		return s.reordered
	}
	a := s.restore().csr
	order := locality.Banded(a, nodeSize)
	rows := locality.NewPermuter(order)
	// The rows of a CSR matrix stay valid in any order.
	packed, _ := sparse.PackRows(s.n, s.n, func(i int) ([]int32, []float64) { return rows.Row(a, i) })
	s.reordered = &Reordered{sparseMatrix{packed}, order, nodeSize, unexported.Fingerprint(a)}
	if s.expendable {
		s.given.Store(nil)
		start, col, val := a.Raw()
		huge.Release(start)
		huge.Release(col)
		huge.Release(val)
	}
	return s.reordered
}

// Pack returns the matrix in the best format for the given order.
func (s *Shuffled) Pack() Matrix {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.packed == nil {
		s.packed = Sparse(sparse.Pack(s.restore().csr))
	}
	return s.packed
}

// restore returns the matrix as it was given. The caller holds the lock.
func (s *Shuffled) restore() *givenOrder {
	if s.given.Load() == nil {
		banded, _ := CopyRows(s.reordered, 0, s.n)
		a := newPermutedCopy(s.reordered.Order.Inverse()).of(banded)
		s.given.Store(&givenOrder{a, Sparse(sparse.AsIs(a))})
	}
	return s.given.Load()
}

func (s *Shuffled) matrix() Matrix {
	given := s.given.Load()
	if given == nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		given = s.restore()
	}
	return given.Matrix
}

// Dims implements Matrix.
func (s *Shuffled) Dims() (rows, cols int) { return s.n, s.n }

// Format implements Matrix, with the one that suits the given order.
func (*Shuffled) Format() string { return "scattered" }

// NextCut implements Matrix.
func (*Shuffled) NextCut(row int) int { return row }

// Work implements Matrix.
func (s *Shuffled) Work(row int) int64 { return s.matrix().Work(row) }

// MulRows implements Matrix.
func (s *Shuffled) MulRows(dst, x, add []float64, first int) { s.matrix().MulRows(dst, x, add, first) }

// AddMulTrans implements Matrix.
func (s *Shuffled) AddMulTrans(team *Team, dst, x []float64) { s.matrix().AddMulTrans(team, dst, x) }

// DoRows implements Matrix.
func (s *Shuffled) DoRows(lo, hi int, fn rowVisitor) { s.matrix().DoRows(lo, hi, fn) }

// AsGiven returns the matrix in CSR form.
func (s *Shuffled) AsGiven() Matrix { return s.matrix() }

// permutedCopy reorders matrices with one pattern, into the same memory.
type permutedCopy struct {
	rows *locality.Permuter
	copy *sparse.CSR
}

func newPermutedCopy(order locality.Order) *permutedCopy {
	return &permutedCopy{rows: locality.NewPermuter(order)}
}

func (p *permutedCopy) of(a *sparse.CSR) *sparse.CSR {
	n, _ := a.Dims()
	if p.rows.Forget(); p.copy != nil {
		start, _, places := p.copy.Raw()
		for i := range n {
			_, val := p.rows.Row(a, i)
			copy(places[start[i]:], val)
		}
		return p.copy
	}
	start, col, val := huge.Make[int64](1, n+1), huge.Make[int32](0, a.NNZ()), huge.Make[float64](0, a.NNZ())
	for i := range n {
		c, v := p.rows.Row(a, i)
		col, val = append(col, c...), append(val, v...)
		start = append(start, int64(len(val)))
	}
	p.copy, _ = sparse.NewCSR(n, n, start, col, val)
	return p.copy
}

// Replace makes m the matrix of a fork. It has the same entries, in any order.
func (f *Affine) Replace(m Matrix) error {
	f.m = m
	if _, moved := m.(*Reordered); !moved {
		return nil
	}
	return f.Resurvey()
}
