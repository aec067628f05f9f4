package job

import (
	"cmp"
	"fmt"
	"math"
	"runtime/debug"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/cmd/internal/monitor"
	"github.com/varineq/varineq/internal/files/matio"
	"github.com/varineq/varineq/internal/host/comm"
	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/problems/mps"
	"github.com/varineq/varineq/solvers"
	"github.com/varineq/varineq/sparse"
)

// Job is a problem that is ready to solve, or this process's part of one.
type Job struct {
	Name string
	N    int // the unknowns of all processes
	F    kernel.Operator
	Set  kernel.Set
	X    []float64

	Constraints *kernel.Constraints
	Multipliers []float64
	// Program is nil unless the problem comes from an MPS file.
	Program *mps.Program

	slowModes, coordinates mat.Matrix
	coulomb                bool

	// Warnings are the doubts about how the files were meant.
	Warnings []string
	// World is nil if there is one process.
	World comm.World
	// ReadTime went into reading files, and BuildTime into the rest.
	ReadTime, BuildTime time.Duration
}

// Load reads and builds the problem. With a world, all its processes call it
// together, and if one fails all do.
func (s *Spec) Load(world comm.World, display *monitor.Display) (*Job, error) {
	began := time.Now()
	l := &loader{Spec: s, display: display}
	j := &Job{Name: s.BuiltIn.Name, World: world, coulomb: s.Coulomb}
	if j.Name == "" {
		j.Name = matio.Name(cmp.Or(s.MPS, s.M, s.Gram, s.A))
	}
	load := l.loadWhole
	if world != nil {
		load = l.loadPart
	}
	err := load(j)
	if err == nil {
		err = l.readGuides(j)
	}
	if err != nil {
		return nil, matio.WithWarnings(err, l.warnings)
	}
	j.release()
	j.Warnings = l.warnings
	j.ReadTime, j.BuildTime = l.readTime, time.Since(began)-l.readTime
	return j, nil
}

// Complete adds the parts of the problem that a solver takes as settings.
func (j *Job) Complete(s *solvers.Settings) {
	s.Constraints, s.Multipliers = j.Constraints, j.Multipliers
	s.SlowModes, s.Coordinates, s.Coulomb = j.slowModes, j.coordinates, j.coulomb
}

// release hands back the memory that loading a large problem no longer needs,
// before the next step takes its own.
func (j *Job) release() {
	if j.N > 100_000 {
		debug.FreeOSMemory()
	}
}

func (l *loader) loadWhole(j *Job) (err error) {
	switch {
	case l.MPS != "":
		return l.loadProgram(j)
	case l.Q == "":
		err = l.build(j)
	default:
		err = l.readOperator(j)
	}
	if err != nil {
		return err
	}
	if err := l.readSetAndStart(j); err != nil || l.A == "" {
		return err
	}
	return l.readConstraints(j)
}

func (l *loader) build(j *Job) error {
	l.display.Stage("building " + j.Name)
	p, err := l.BuiltIn.Build()
	if err == nil {
		j.N, j.F, j.Set, j.X = len(p.Start), p.F, p.Set, p.Start
	}
	return err
}

// readQ reads q, whose length is that of the problem.
func (l *loader) readQ(j *Job) ([]float64, error) {
	q, err := l.vector(l.Q, false, "")
	j.N = len(q)
	return q, err
}

// optionsForM checks M against q before it is read.
func (l *loader) optionsForM(n int) matio.Options {
	return matio.Options{Shape: matio.Square, Triangle: l.Symmetric, CheckSize: func(rows, cols int) error {
		if rows != n {
			return fmt.Errorf("M is %d×%d, but q in %s has %d entries", rows, cols, matio.Name(l.Q), n)
		}
		return nil
	}}
}

// optionsForRows checks a matrix with any number of rows against n unknowns, and
// that a solve can hold so many bytes for each row.
func (l *loader) optionsForRows(name string, n int, bytesPerRow float64) matio.Options {
	return matio.Options{CheckSize: func(rows, cols int) error {
		if cols != n {
			return fmt.Errorf("%s is %d×%d, but there are %d unknowns", name, rows, cols, n)
		}
		return l.Limits.CheckMemory(fmt.Sprintf("a problem with %d rows in %s", rows, name), bytesPerRow*float64(rows))
	}}
}

func (l *loader) readOperator(j *Job) error {
	q, err := l.readQ(j)
	if err != nil {
		return err
	}
	m, err := l.readM(j)
	if err != nil {
		return err
	}
	j.release()
	if l.Gram != "" {
		j.F, err = l.gram(m, q)
	} else {
		j.F, err = l.affine(l.expendable(m), q)
	}
	j.X = huge.Floats(j.N)
	return err
}

func (l *loader) affine(m mat.Matrix, q []float64) (*kernel.Affine, error) {
	l.display.Stage("preparing the matrix")
	return kernel.NewAffine(l.asStored(m), q)
}

// expendable lets the packing of a matrix that was read free it along the way.
func (l *loader) expendable(m mat.Matrix) mat.Matrix {
	if csr, isSparse := m.(*sparse.CSR); isSparse && !l.NoPack {
		return linear.Expendable{CSR: csr}
	}
	return m
}

// asStored applies --no-pack.
func (l *loader) asStored(m mat.Matrix) mat.Matrix {
	if csr, isSparse := m.(*sparse.CSR); isSparse && l.NoPack {
		return sparse.AsIs(csr)
	}
	return m
}

func (l *loader) readM(j *Job) (mat.Matrix, error) {
	switch {
	case l.M == "" && l.Gram != "":
		return nil, nil
	case l.M == "":
		return sparse.FromTriplets(j.N, j.N, nil, nil, nil)
	}
	table, err := l.read(l.M, l.optionsForM(j.N))
	if err != nil {
		return nil, err
	}
	return l.wholeM(table, table.Matrix())
}

// wholeM applies --symmetric to the matrix of a table, unless the reader has.
func (l *loader) wholeM(table *matio.Table, m mat.Matrix) (mat.Matrix, error) {
	if !l.Symmetric || table.Mirrored {
		return m, nil
	}
	whole, err := kernel.FromTriangle(m)
	if err != nil {
		return nil, fmt.Errorf("%s, with --symmetric: %w", matio.Name(l.M), err)
	}
	return whole, nil
}

// readSetAndStart reads those that the flags give, for all unknowns.
func (l *loader) readSetAndStart(j *Job) (err error) {
	if l.Set != "" {
		if j.Set, err = l.set(j.N); err != nil {
			return err
		}
	}
	if l.X != "" {
		j.X, err = l.vector(l.X, false, "there are %d unknowns", j.N)
	}
	return err
}

func (l *loader) readConstraints(j *Job) error {
	const why, bytesPerConstraint = "A has %d rows", 100
	table, err := l.read(l.A, l.optionsForRows("A", j.N, bytesPerConstraint))
	if err != nil {
		return err
	}
	lower, err := l.values("--constraint-lower", l.ConstraintLower, math.Inf(-1), why, table.Rows)
	if err != nil {
		return err
	}
	upper, err := l.values("--constraint-upper", l.ConstraintUpper, math.Inf(1), why, table.Rows)
	if err != nil {
		return err
	}
	j.Constraints = &kernel.Constraints{A: table.Matrix(), Lower: repeatTo(lower, table.Rows), Upper: repeatTo(upper, table.Rows)}
	if l.Y != "" {
		j.Multipliers, err = l.vector(l.Y, false, why, table.Rows)
	}
	return err
}

// readGuides reads the slow modes or the coordinates. The solver checks their sizes.
func (l *loader) readGuides(j *Job) error {
	path, guide := l.SlowModes, &j.slowModes
	if path == "" {
		path, guide = l.Coordinates, &j.coordinates
	}
	switch {
	case path == "":
		return nil
	case j.World != nil:
		l.warn(path + " is not read, since across MPI ranks auto builds no hierarchy")
		return nil
	}
	table, err := l.read(path, matio.Options{})
	if err == nil {
		*guide = table.Matrix()
	}
	return err
}
