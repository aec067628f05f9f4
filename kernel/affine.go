package kernel

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/linear"
)

// Affine is the operator F(x) = Mx + q.
//
// It shares q with the caller, and M unless that is copied to another format. q
// may change between solves. M must not change while the Affine is in use: give
// a solver new values by its Update. An Affine is safe for concurrent use,
// except for SetQ.
type Affine linear.Affine

// NewAffine returns F(x) = Mx + q. M must be square and all entries finite. A
// nil q is zero. A *sparse.CSR is converted to the format that multiplies it
// fastest, as by sparse.Pack; pass it through sparse.AsIs to skip that. A large
// mesh in no useful order is left for a solver to reorder.
func NewAffine(m mat.Matrix, q []float64) (*Affine, error) {
	matrix, err := linear.AdoptWhole(m)
	if err != nil {
		return nil, fmt.Errorf("kernel: M: %w", err)
	}
	return newAffine(matrix, q)
}

// NewSaddle returns the affine operator with the block matrix
//
//	⎡ M  Aᵀ⎤
//	⎣−A  0 ⎦
//
// which is monotone whenever M is. M may be nil for zero. This is the operator
// of the game min over x, max over y of yᵀAx + ½xᵀMx, with the unknowns x first.
// A dense A is used for both blocks without a copy.
func NewSaddle(m, a mat.Matrix, q []float64) (*Affine, error) {
	side, err := linear.Adopt(a)
	if err != nil {
		return nil, fmt.Errorf("kernel: A: %w", err)
	}
	if err := linear.CheckEntries("A", side); err != nil {
		return nil, fmt.Errorf("kernel: %w", err)
	}
	corner, err := adoptOptional(m)
	if err != nil {
		return nil, err
	}
	saddle, err := linear.NewSaddle(corner, side)
	if err != nil {
		return nil, fmt.Errorf("kernel: %w", err)
	}
	return newAffine(saddle, q)
}

// FromTriangle returns the symmetric matrix of which m holds one triangle, the
// upper or the lower. Nonzeros on both sides of the diagonal are an error. The
// result is a copy, and is sparse unless m is dense.
func FromTriangle(m mat.Matrix) (mat.Matrix, error) {
	whole, err := linear.FromTriangle(m)
	if err != nil {
		return nil, fmt.Errorf("kernel: %w", err)
	}
	return whole, nil
}

// adoptOptional adopts an M that may be nil for zero.
func adoptOptional(m mat.Matrix) (linear.Matrix, error) {
	if m == nil {
		return nil, nil
	}
	matrix, err := linear.Adopt(m)
	if err != nil {
		return nil, fmt.Errorf("kernel: M: %w", err)
	}
	return matrix, nil
}

func newAffine(m linear.Matrix, q []float64) (*Affine, error) {
	f, err := linear.NewAffine(m, q)
	if err != nil {
		return nil, fmt.Errorf("kernel: %w", err)
	}
	return (*Affine)(f), nil
}

func (f *Affine) impl() *linear.Affine { return (*linear.Affine)(f) }

// Dim returns the number of unknowns.
func (f *Affine) Dim() int { return f.impl().Dim() }

// Format names the storage of M, for reports. The names may change.
func (f *Affine) Format() string { return f.impl().Matrix().Format() }

// Q returns the slice that holds q, or nil if none was given.
func (f *Affine) Q() []float64 { return f.impl().Q() }

// SetQ replaces q, without a copy. It must not be called during a solve.
func (f *Affine) SetQ(q []float64) error {
	if err := f.impl().SetQ(q); err != nil {
		return fmt.Errorf("kernel: %w", err)
	}
	return nil
}

// Eval stores Mx + q in dst, on one core.
func (f *Affine) Eval(dst, x []float64) {
	checkProduct(dst, x, f.Dim(), f.Dim())
	if m := linear.ImplicitPart(f.impl().Matrix()); m != nil {
		f.impl().EvalImplicit(m, dst, x, 0)
		return
	}
	f.impl().Eval(dst, x)
}

// EvalRows stores (Mx + q)[first:first+len(dst)] in dst. For [NewGram] and
// [NewMatrixFree] each call may cost a whole product.
func (f *Affine) EvalRows(dst, x []float64, first int) {
	if n := f.Dim(); len(x) != n || first < 0 || first+len(dst) > n {
		panic(badLength)
	}
	if m := linear.ImplicitPart(f.impl().Matrix()); m != nil {
		f.impl().EvalImplicit(m, dst, x, first)
		return
	}
	f.impl().EvalRows(dst, x, first)
}

// checkProduct panics unless dst and x suit a rows×cols product.
func checkProduct(dst, x []float64, rows, cols int) {
	if len(dst) != rows || len(x) != cols {
		panic(badLength)
	}
	if rows > 0 && cols > 0 && &dst[0] == &x[0] {
		panic("kernel: dst and x are the same slice")
	}
}

const badLength = "kernel: slice length mismatch"
