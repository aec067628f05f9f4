// Package mps reads linear and quadratic programs from MPS files.
//
// It reads the fixed and the free format, plain or inside gzip or bzip2, and
// tells them apart by their content. An error names the file, the line and the
// cause. All functions are safe for concurrent use.
package mps

import (
	"io"

	"github.com/varineq/varineq/internal/files/matio"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/sparse"
)

// Program is the problem
//
//	minimize ½xᵀQx + Cᵀx + Constant over Lower ≤ x ≤ Upper, under Constraints.
//
// A solver takes it as Operator, Set and Settings.Constraints.
type Program struct {
	Name string
	// Maximize says that the file asks for a maximum. Q, C and Constant are then
	// the negatives of the file's.
	Maximize bool
	// Q holds both triangles. It has no entries in a linear program.
	Q        *sparse.CSR
	C        []float64
	Constant float64
	// Lower and Upper may be infinite, as any bound of magnitude 1e20 or more is.
	Lower, Upper []float64
	// Constraints holds a *sparse.CSR, and is nil if there are none. Rows of
	// type N other than the objective constrain nothing, and are left out.
	Constraints *kernel.Constraints
	// Columns names the unknowns, and Rows the constraints.
	Columns, Rows []string
	// Warnings lists what other programs might read differently.
	Warnings []string
}

// Operator returns the objective's gradient Qx + C. It shares both with p.
func (p *Program) Operator() (*kernel.Affine, error) { return kernel.NewAffine(p.Q, p.C) }

// Set returns the box of the bounds.
func (p *Program) Set() (kernel.Set, error) { return kernel.NewBox(p.Lower, p.Upper) }

// Objective returns the value at x of the objective as the file states it.
func (p *Program) Objective(x []float64) float64 {
	qx := make([]float64, len(p.C))
	p.Q.MulRows(qx, x, nil, 0)
	value := p.Constant
	for i, c := range p.C {
		value += x[i] * (c + qx[i]/2)
	}
	if p.Maximize {
		return 0 - value // not −0
	}
	return value
}

// Options control reading. The zero value is a good default.
type Options struct {
	// MaxMemory, MaxLine and MaxExpanded are the limits of matfile.Options, with
	// the same defaults.
	MaxMemory, MaxLine, MaxExpanded int64
	// Progress, if not nil, is told how many bytes of the file have been read.
	// The total is -1 if it is unknown.
	Progress func(done, total int64)
}

func (o Options) forText() matio.Options {
	return matio.Options{Progress: o.Progress, Limits: matio.Limits{MaxMemory: o.MaxMemory, MaxLine: o.MaxLine, MaxExpanded: o.MaxExpanded}}
}

// ReadFile reads the file at path, or standard input for "-".
func ReadFile(path string, opts Options) (*Program, error) {
	r := newReader(opts.forText().Limits)
	if err := matio.ScanFile(path, opts.forText(), r); err != nil {
		return nil, err
	}
	return r.program, nil
}

// Decode is ReadFile from a stream, which it reads to its end.
func Decode(stream io.Reader, opts Options) (*Program, error) {
	r := newReader(opts.forText().Limits)
	if err := matio.Scan(stream, "mps", opts.forText(), r); err != nil {
		return nil, err
	}
	return r.program, nil
}
