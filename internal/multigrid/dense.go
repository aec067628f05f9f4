package multigrid

import "github.com/varineq/varineq/simd"

// pivotFloor is the least share of its diagonal entry that a pivot keeps. Coarse
// matrices are singular where a body floats, or where cutting off has made two
// coarse unknowns alike.
const pivotFloor = 1e-9

// denseLU solves the coarsest level. It needs no pivoting, since the matrix is
// monotone, and gonum's LU could not floor the pivots.
type denseLU struct {
	n  int
	lu []float64 // by rows
}

func newDenseLU(n int) *denseLU { return &denseLU{n, make([]float64, n*n)} }

func (f *denseLU) row(i int) []float64 { return f.lu[i*f.n:][:f.n] }

// factor takes the rows and columns of the fixed unknowns from the identity.
func (f *denseLU) factor(a *Matrix, fixed []bool) {
	clear(f.lu)
	for i := range f.n {
		row := f.row(i)
		if fixed[i] {
			row[i] = 1
			continue
		}
		offsets, val := a.Row(i)
		for k, offset := range offsets {
			if j := i + int(offset); !fixed[j] {
				row[j] = val[k]
			}
		}
		floor := pivotFloor * row[i]
		for j := range i {
			if above := f.row(j); row[j] != 0 {
				row[j] /= above[j]
				simd.Combine(row[j+1:], 1, row[j+1:], -row[j], above[j+1:])
			}
		}
		row[i] = max(row[i], -row[i], floor)
	}
}

func (f *denseLU) solve(x, b []float64) {
	for i := range x {
		x[i] = b[i] - simd.Dot(f.row(i)[:i], x[:i])
	}
	for i := f.n - 1; i >= 0; i-- {
		row := f.row(i)
		x[i] = (x[i] - simd.Dot(row[i+1:], x[i+1:])) / row[i]
	}
}
