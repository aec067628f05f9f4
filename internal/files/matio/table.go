package matio

import (
	"fmt"
	"math"
	"runtime"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/sparse"
)

// Table is a matrix as a file holds it.
type Table struct {
	Rows, Cols int
	// Warnings name the lines that could be meant otherwise than they were read.
	Warnings []string
	// Mirrored means that the file holds one triangle, and the table both.
	Mirrored bool

	labels []string  // of the rows, if they were asked for
	dense  []float64 // by rows, unless csr is set
	csr    *sparse.CSR
}

// fromTriplets returns the table of lists whose indices are in range.
func (o *Options) fromTriplets(rows, cols int, lists ...triplet.List) (*Table, error) {
	start, col, val := triplet.Compress(rows, lists...)
	return o.fromRows(rows, cols, start, col, val)
}

func (o *Options) fromRows(rows, cols int, start []int64, col []int32, val []float64) (*Table, error) {
	csr, err := sparse.NewCSR(rows, cols, start, col, val)
	if err != nil {
		return nil, err
	}
	// Even finite duplicates can add up to infinity.
	csr.DoRows(0, rows, func(i int, col []int32, val []float64) {
		for k, v := range val {
			if err == nil && !o.allows(v) {
				err = fmt.Errorf("the entry in row %d, column %d (counting from 1) is %v", i+1, col[k]+1, v)
			}
		}
	})
	return &Table{Rows: rows, Cols: cols, csr: csr}, err
}

func (o *Options) allows(v float64) bool {
	return math.Abs(v) <= math.MaxFloat64 || o.AllowInf && math.IsInf(v, 0)
}

// Vector returns the entries of a table with one row or column.
func (t *Table) Vector() []float64 {
	if t.csr == nil {
		return t.dense
	}
	data := huge.Floats(t.Rows * t.Cols)
	t.csr.DoRows(0, t.Rows, func(i int, col []int32, val []float64) {
		for k, j := range col {
			data[i*t.Cols+int(j)] = val[k]
		}
	})
	return data
}

// CSR returns the table in sparse form.
func (t *Table) CSR() *sparse.CSR {
	if t.csr != nil {
		return t.csr
	}
	count := countNonzero(t.dense)
	start, col, val := make([]int64, t.Rows+1), make([]int32, 0, count), make([]float64, 0, count)
	for i := range t.Rows {
		for j, v := range t.dense[i*t.Cols:][:t.Cols] {
			if v != 0 {
				col, val = append(col, int32(j)), append(val, v)
			}
		}
		start[i+1] = int64(len(val))
	}
	csr, err := sparse.NewCSR(t.Rows, t.Cols, start, col, val)
	if err != nil {
		panic(err) // the size was admitted, and the indices were made here
	}
	return csr
}

// Matrix returns a *mat.Dense if over half of the entries are not zero, and else
// a *sparse.CSR, whatever the file's format was.
func (t *Table) Matrix() mat.Matrix {
	values := t.dense
	if t.csr != nil {
		_, _, values = t.csr.Raw()
	}
	if 2*float64(countNonzero(values)) <= float64(t.Rows)*float64(t.Cols) {
		return t.CSR()
	}
	if t.csr != nil && len(values) > 1<<20 {
		runtime.GC() // the copy can then take the place of the triplets
	}
	return mat.NewDense(t.Rows, t.Cols, t.Vector())
}

func countNonzero(values []float64) (count int) {
	for _, v := range values {
		if v != 0 {
			count++
		}
	}
	return count
}

// transposed returns a rows×cols matrix by rows that is given by columns.
func transposed(byColumns []float64, rows, cols int) []float64 {
	if rows == 1 || cols == 1 {
		return byColumns
	}
	const band = 64 // columns that are walked together
	byRows := huge.Floats(len(byColumns))
	for lo := 0; lo < cols && rows > 0; lo += band {
		for i := range rows {
			for j := lo; j < min(lo+band, cols); j++ {
				byRows[i*cols+j] = byColumns[j*rows+i]
			}
		}
	}
	return byRows
}
