package kernel

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/linear"
)

// NewGram returns F(x) = (M + Bᵀ·diag(weights)·B)x + q, without forming the
// product. m may be nil for zero, and weights for ones. The weights must not be
// negative, and are copied. With q = −Bᵀ·diag(weights)·c and no M, F is the
// gradient of the weighted least squares ½‖Bx − c‖².
//
// A sparse B is stored twice, as it is and transposed. The s of the residual is
// the largest entry of M plus the diagonal of the product.
func NewGram(m, b mat.Matrix, weights, q []float64) (*Affine, error) {
	corner, err := adoptOptional(m)
	if err != nil {
		return nil, err
	}
	factor, err := linear.Adopt(b)
	if err != nil {
		return nil, fmt.Errorf("kernel: B: %w", err)
	}
	gram, err := linear.NewGram(corner, factor, weights)
	if err != nil {
		return nil, fmt.Errorf("kernel: %w", err)
	}
	return newAffine(gram, q)
}

// MatrixFree describes an N×N matrix M by its products.
//
// A solver calls an operator here on its own caller's goroutine, unless it is a
// [RowOperator], which the workers share. It first does so when it is made.
type MatrixFree struct {
	N int
	// Product computes Mx. It must be linear: a constant term belongs in q.
	Product Operator
	// Transpose computes Mᵀx. It is optional, and makes the estimate of ‖M‖ safer.
	// Without it, a problem that has no solution may not be proven infeasible.
	Transpose Operator
	// Diagonal holds the Mᵢᵢ. It is optional, and spares a solver the 7 to 75
	// products by which it finds the sizes of the rows. It is not copied.
	Diagonal []float64
	// Symmetric promises that M = Mᵀ, in which case Transpose is not used. A
	// false promise can slow a solve or make it fail, but not make it converge.
	Symmetric bool
}

// NewMatrixFree returns F(x) = Mx + q for an M that is not stored. Unlike a
// [Func], it gets the scaling, the accelerations and the relative tolerance of a
// matrix. The s of the residual is the largest Mᵢᵢ where the diagonal tells the
// sizes of the rows, and else the largest of the sizes that a solver estimates.
func NewMatrixFree(m MatrixFree, q []float64) (*Affine, error) {
	matrix, err := linear.NewMatrixFree(linear.Products{
		N: m.N, Product: functionOf(m.Product), Transpose: functionOf(m.Transpose), Diagonal: m.Diagonal, Symmetric: m.Symmetric,
	})
	if err != nil {
		return nil, fmt.Errorf("kernel: %w", err)
	}
	return newAffine(matrix, q)
}

func functionOf(f Operator) (function linear.Function) {
	if linear.IsNil(f) {
		return function
	}
	function.Whole = f.Eval
	if rows := engine.RowsOf(f); rows != nil {
		function.Rows = rows.EvalRows
	}
	return function
}
