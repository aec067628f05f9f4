package job

import (
	"fmt"
	"time"

	"github.com/varineq/varineq/internal/files/matio"
	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/problems/mps"
)

// loadProgram reads the whole problem from an MPS file.
func (l *loader) loadProgram(j *Job) error {
	began := time.Now()
	p, err := mps.ReadFile(l.MPS, mps.Options{
		MaxMemory: l.Limits.MaxMemory, MaxLine: l.Limits.MaxLine, MaxExpanded: l.Limits.MaxExpanded,
		Progress: l.display.Reading(j.Name),
	})
	l.readTime += time.Since(began)
	if err != nil {
		return withRemedy(err)
	}
	for _, warning := range p.Warnings {
		l.warn(j.Name + ": " + warning)
	}
	j.Program, j.N, j.Constraints = p, len(p.C), p.Constraints
	if j.F, err = l.affine(p.Q, p.C); err != nil {
		return err
	}
	if j.Set, err = p.Set(); err != nil {
		return fmt.Errorf("%s: %w", j.Name, err)
	}
	if j.X, err = l.namedVector(l.X, p.Columns, "the program has %d columns"); err != nil {
		return err
	}
	if j.X == nil {
		j.X = huge.Floats(j.N)
	}
	j.Multipliers, err = l.namedVector(l.Y, p.Rows, "the program has %d constraints")
	return err
}

// namedVector reads a value for each name, or returns nil without a file or names.
// Rows that carry the names may come in any order.
func (l *loader) namedVector(path string, names []string, why string) ([]float64, error) {
	if path == "" || len(names) == 0 {
		return nil, nil
	}
	opts := l.optionsForVector(why, []int{len(names)})
	opts.KeepLabels = true
	table, err := l.read(path, opts)
	if err != nil {
		return nil, err
	}
	values, err := table.VectorByName(names)
	if err != nil {
		l.warn(fmt.Sprintf("%s: %v, so the values are taken in their order", matio.Name(path), err))
		return table.Vector(), nil
	}
	return values, nil
}

// names returns those of the unknowns and of the constraints, which only a program has.
func (j *Job) names() (unknowns, constraints []string) {
	if j.Program == nil {
		return nil, nil
	}
	return j.Program.Columns, j.Program.Rows
}

// Objective returns a program's objective as its file states it, with its sign and
// its constant, at the point of the bounds that is nearest to X.
func (j *Job) Objective() float64 {
	nearest := make([]float64, j.N)
	for i, v := range j.X {
		nearest[i] = min(max(v, j.Program.Lower[i]), j.Program.Upper[i])
	}
	return j.Program.Objective(nearest)
}

// DescribeRow names an unknown or, from N on, a constraint.
func (j *Job) DescribeRow(row int) string {
	kind := "unknown"
	names, constraints := j.names()
	if row >= j.N {
		kind, names, row = "constraint", constraints, row-j.N
	}
	if row < len(names) {
		return kind + " " + matio.Quote(names[row])
	}
	return fmt.Sprintf("%s %d (counting from 1)", kind, row+1)
}
