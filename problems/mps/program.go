package mps

import (
	"errors"
	"fmt"
	"iter"
	"math"

	"github.com/varineq/varineq/internal/files/matio"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/sparse"
)

// End implements matio.Scanner. It makes the program.
func (r *reader) End() error {
	switch {
	case r.section == noSection:
		return errors.New("the file is empty")
	case r.section != endSection:
		return errors.New("the file is truncated: it has no ENDATA")
	case len(r.columns) == 0:
		return errors.New("the program has no columns")
	case r.objectiveName != "" && r.objective() < 0:
		return fmt.Errorf("OBJNAME is %s, which is no row of type N", matio.Quote(r.objectiveName))
	}
	for _, step := range []func() error{r.makeColumns, r.makeRows, r.makeQuadratic} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// bound returns v, or infinity if that is what it stands for.
func bound(v float64) float64 {
	if math.Abs(v) >= 1e20 {
		return math.Copysign(math.Inf(1), v)
	}
	return v
}

func checkBounds(what, name string, lower, upper float64) error {
	if !(lower <= upper) || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
		return fmt.Errorf("the %s %s is infeasible: no number lies between its bounds %v and %v", what, matio.Quote(name), lower, upper)
	}
	return nil
}

func (r *reader) makeColumns() error {
	p := r.program
	for _, c := range r.columns {
		if c.upper < 0 && !c.hasLower {
			c.lower = math.Inf(-1)
			r.warn("a column with a negative upper bound and no lower bound is taken to be unbounded below")
		}
		lower, upper := bound(c.lower), bound(c.upper)
		if err := checkBounds("column", c.name, lower, upper); err != nil {
			return err
		}
		p.Columns, p.Lower, p.Upper = append(p.Columns, c.name), append(p.Lower, lower), append(p.Upper, upper)
	}
	return nil
}

// bounds returns the range of a constraint.
func (r row) bounds() (lower, upper float64) {
	rhs, span := bound(r.rhs), math.Abs(bound(r.span))
	if !r.hasRange && r.kind != 'E' {
		span = math.Inf(1)
	}
	other := func(sign int) float64 {
		if math.IsInf(span, 0) {
			return math.Inf(sign)
		}
		return bound(rhs + float64(sign)*span)
	}
	if r.kind == 'L' || r.kind == 'E' && r.span < 0 {
		return other(-1), rhs
	}
	return rhs, other(1)
}

// sense returns what the file's objective is multiplied by.
func (r *reader) sense() float64 {
	if r.program.Maximize {
		return -1
	}
	return 1
}

// makeRows sets the linear objective and the constraints.
func (r *reader) makeRows() error {
	p, objective := r.program, r.objective()
	p.C = make([]float64, len(r.columns))
	if objective >= 0 {
		p.Constant -= r.sense() * r.rows[objective].rhs
	}
	var constraints kernel.Constraints
	place := make([]int, len(r.rows))
	for i, row := range r.rows {
		if row.kind == 'N' {
			continue
		}
		lower, upper := row.bounds()
		if err := checkBounds("row", row.name, lower, upper); err != nil {
			return err
		}
		place[i], p.Rows = len(p.Rows), append(p.Rows, row.name)
		constraints.Lower, constraints.Upper = append(constraints.Lower, lower), append(constraints.Upper, upper)
	}
	all := r.linear
	kept := triplet.List{Row: all.Row[:0], Col: all.Col[:0], Val: all.Val[:0]}
	for k, i := range all.Row {
		if int(i) == objective {
			p.C[all.Col[k]] += r.sense() * all.Val[k]
		} else if r.rows[i].kind != 'N' {
			kept.Add(place[i], int(all.Col[k]), all.Val[k])
		}
	}
	if !linear.IsFinite(p.Constant) || linear.CheckFinite("", p.C) != nil {
		return errors.New("the objective is infinite")
	}
	if len(p.Rows) == 0 {
		return nil
	}
	a, err := compress(len(p.Rows), len(p.C), kept)
	constraints.A, p.Constraints = a, &constraints
	return err
}

// compress returns the matrix of some entries. Those that are repeated add up.
func compress(rows, cols int, entries triplet.List) (*sparse.CSR, error) {
	start, col, val := triplet.Compress(rows, entries)
	if linear.CheckFinite("", val) != nil {
		return nil, errors.New("repeated entries add up to infinity")
	}
	return sparse.NewCSR(rows, cols, start, col, val)
}

func (r *reader) makeQuadratic() error {
	n := len(r.columns)
	triangle, err := compress(n, n, r.triangle)
	if err != nil {
		return err
	}
	matrix, err := compress(n, n, r.matrix)
	if err != nil {
		return err
	}
	var q triplet.List
	for i, j := range pairs(triangle) {
		v := r.sense() * triangle.At(i, j)
		if q.Add(i, j, v); i == j {
			continue
		}
		if triangle.At(j, i) != 0 {
			return fmt.Errorf("QUADOBJ and QSECTION list one triangle, but the columns %s and %s stand in both orders; the section for a whole matrix is QMATRIX",
				matio.Quote(r.columns[i].name), matio.Quote(r.columns[j].name))
		}
		q.Add(j, i, v)
	}
	for i, j := range pairs(matrix) {
		v := matrix.At(i, j)
		if v != matrix.At(j, i) {
			r.warn("QMATRIX is not symmetric, so its symmetric part is read; the section for one triangle is QUADOBJ")
		}
		q.Add(i, j, r.sense()*v/2)
		q.Add(j, i, r.sense()*v/2)
	}
	r.program.Q, err = compress(n, n, q)
	return err
}

// pairs yields the row and column of each entry of a.
func pairs(a *sparse.CSR) iter.Seq2[int, int] {
	start, col, _ := a.Raw()
	return func(yield func(i, j int) bool) {
		for i := range len(start) - 1 {
			for _, j := range col[start[i]:start[i+1]] {
				if !yield(i, int(j)) {
					return
				}
			}
		}
	}
}
