// Package matfile reads and writes matrices and vectors.
//
// It reads Matrix Market, NumPy's .npy, SciPy's .npz and delimited text, plain
// or inside gzip or bzip2, and tells them apart by their content. An error names
// the file, the line and the cause. All functions are safe for concurrent use.
package matfile

import (
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/files/matio"
	"github.com/varineq/varineq/internal/linear"
)

// Options control reading. The zero value is a good default.
type Options struct {
	// AllowInf accepts infinite values, as bounds need. NaN is never accepted.
	AllowInf bool
	// Square refuses a matrix that is not square. In delimited text it also
	// settles that a surplus row or column of counting numbers is an index.
	Square bool

	// MaxMemory limits the bytes that reading may take. The default is 60% of
	// the machine's memory.
	MaxMemory int64
	// MaxLine limits the bytes of a line. The default is 64 MiB.
	MaxLine int64
	// MaxExpanded limits the bytes that an archive may expand to. The default is
	// 256 MiB more than 100 times its own size.
	MaxExpanded int64

	// Warnings, if not nil, collects a sentence for each line of a delimited text
	// that could be meant otherwise than it was read, such as a row of totals.
	Warnings *[]string
}

func (o Options) forMatrix() matio.Options {
	opts := matio.Options{AllowInf: o.AllowInf, Limits: matio.Limits{MaxMemory: o.MaxMemory, MaxLine: o.MaxLine, MaxExpanded: o.MaxExpanded}}
	if o.Square {
		opts.Shape = matio.Square
	}
	return opts
}

func (o Options) forVector() matio.Options {
	opts := o.forMatrix()
	opts.Shape = matio.Vector
	return opts
}

// ReadMatrix reads the file at path, or standard input for "-". It returns a
// *mat.Dense if over half of the entries are not zero, and else a *sparse.CSR.
func ReadMatrix(path string, opts Options) (mat.Matrix, error) {
	return opts.matrix(matio.ReadFile(path, opts.forMatrix()))
}

// ReadVector reads one row or column from the file at path, or from standard
// input for "-".
func ReadVector(path string, opts Options) ([]float64, error) {
	return opts.vector(matio.ReadFile(path, opts.forVector()))
}

// DecodeMatrix is ReadMatrix from a stream, which it reads to its end.
func DecodeMatrix(r io.Reader, opts Options) (mat.Matrix, error) {
	return opts.matrix(matio.Read(r, "matfile", opts.forMatrix()))
}

// DecodeVector is ReadVector from a stream, which it reads to its end.
func DecodeVector(r io.Reader, opts Options) ([]float64, error) {
	return opts.vector(matio.Read(r, "matfile", opts.forVector()))
}

func (o Options) matrix(t *matio.Table, err error) (mat.Matrix, error) {
	if err != nil {
		return nil, err
	}
	o.warn(t)
	return t.Matrix(), nil
}

func (o Options) vector(t *matio.Table, err error) ([]float64, error) {
	if err != nil {
		return nil, err
	}
	o.warn(t)
	return t.Vector(), nil
}

func (o Options) warn(t *matio.Table) {
	if o.Warnings != nil {
		*o.Warnings = append(*o.Warnings, t.Warnings...)
	}
}

// WriteVector writes v in the format that the extension of path names: .mtx,
// .npy, .csv or .txt, with .gz after it or not. It reads back to the same bits.
// If writing fails, a file that was there stays as it was.
func WriteVector(path string, v []float64) error {
	return matio.WriteVector(path, len(v), slices.Values([][]float64{v}))
}

// WriteMatrix is WriteVector for a matrix. It can also write SciPy's .npz.
func WriteMatrix(path string, m mat.Matrix) error {
	rows, err := linear.Adopt(m)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return matio.WriteMatrix(path, rows)
}
