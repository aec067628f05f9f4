package linear

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/sparse"
)

// FromTriangle returns the symmetric matrix of which m holds one triangle.
func FromTriangle(m mat.Matrix) (mat.Matrix, error) {
	if err := checkSize(m); err != nil {
		return nil, err
	}
	n, cols := m.Dims()
	if n != cols {
		return nil, fmt.Errorf("M is %d×%d, not square", n, cols)
	}
	if isDense(m) && n > 0 {
		whole := mat.NewDense(n, n, nil)
		return whole, mirror(m, whole.Set)
	}
	var all triplet.List
	if err := mirror(m, all.Add); err != nil {
		return nil, err
	}
	return sparse.FromTriplets(n, n, all.Row, all.Col, all.Val)
}

// isDense reports whether m stores every entry.
func isDense(m mat.Matrix) bool {
	stored, _ := untranspose(m)
	switch stored.(type) {
	case mat.RawMatrixer, mat.RawSymmetricer:
		return true
	}
	return false
}

// mirror passes on each entry of m and its mirror image. It fails if there are
// nonzeros on both sides of the diagonal.
func mirror(m mat.Matrix, put func(i, j int, v float64)) error {
	var above, below *[2]int // the first nonzero on each side
	doEntries(m, func(i, j int, v float64) {
		if put(i, j, v); i != j {
			put(j, i, v)
		}
		switch {
		case v != 0 && i < j && above == nil:
			above = &[2]int{i, j}
		case v != 0 && i > j && below == nil:
			below = &[2]int{i, j}
		}
	})
	if above != nil && below != nil {
		return fmt.Errorf("M must hold one triangle, but has both M[%d, %d] and M[%d, %d]", above[0], above[1], below[0], below[1])
	}
	return nil
}
