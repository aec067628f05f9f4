package matio

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/varineq/varineq/internal/host/machine"
)

// Limits bound what a file can make a reader do, in bytes. Zero means the default.
type Limits struct {
	MaxMemory, MaxLine, MaxExpanded int64
}

// The errors that a limit gives.
var (
	ErrMemoryLimit    = errors.New("over the memory limit")
	ErrLineLimit      = errors.New("over the line limit")
	ErrExpansionLimit = errors.New("over the expansion limit")
)

const (
	defaultMaxLine = 64 << 20
	// By default an archive may expand by expansionRatio, and freeExpansion more.
	freeExpansion  = 256 << 20
	expansionRatio = 100
)

// Resolve fills in the defaults. Finding them reads several files, so it does not
// belong in a loop.
func (l *Limits) Resolve() {
	if l.MaxMemory <= 0 {
		l.MaxMemory = machine.Memory() / 5 * 3
	}
	if l.MaxLine <= 0 {
		l.MaxLine = defaultMaxLine
	}
}

// CheckMemory refuses a need for more bytes than the limit.
func (l Limits) CheckMemory(what string, bytes float64) error {
	if l.Resolve(); bytes > float64(l.MaxMemory) {
		return fmt.Errorf("%s would take %s, %w of %s", what, machine.Bytes(bytes), ErrMemoryLimit, machine.Bytes(float64(l.MaxMemory)))
	}
	return nil
}

// checkExpansion refuses expanded bytes that came from compressed ones.
func (l Limits) checkExpansion(expanded float64, compressed int64) error {
	limit := l.MaxExpanded
	if limit <= 0 {
		limit = freeExpansion + expansionRatio*compressed
	}
	if expanded > float64(limit) {
		return fmt.Errorf("the archive expands to more than %s, %w", machine.Bytes(float64(limit)), ErrExpansionLimit)
	}
	return nil
}

// expansion is a decompressor that keeps to the limit.
type expansion struct {
	reader io.Reader
	in     *input
	done   int64
}

func (in *input) limitExpansion(r io.Reader) io.Reader { return &expansion{reader: r, in: in} }

func (e *expansion) Read(p []byte) (int, error) {
	if err := e.in.checkExpansion(float64(e.done), max(e.in.raw.done, e.in.raw.size)); err != nil {
		return 0, err
	}
	n, err := e.reader.Read(p)
	e.done += int64(n)
	return n, err
}

// admit checks the size of a matrix before anything is allocated for it.
func (o *Options) admit(rows, cols int, bytes float64) error {
	switch {
	case max(rows, cols) > math.MaxInt32:
		return fmt.Errorf("the size is %d×%d, but at most 2^31 − 1 rows and columns are supported", rows, cols)
	case o.Shape == Square && rows != cols:
		return fmt.Errorf("the matrix is %d×%d, not square", rows, cols)
	case o.Shape == Vector && rows != 1 && cols != 1:
		return fmt.Errorf("this is a %d×%d matrix, not a vector", rows, cols)
	}
	if o.Shape == Vector {
		bytes = max(bytes, 8*float64(rows)*float64(cols))
	}
	if err := o.CheckMemory(fmt.Sprintf("reading this %d×%d matrix", rows, cols), bytes); err != nil || o.CheckSize == nil {
		return err
	}
	return o.CheckSize(rows, cols)
}

// sparseBytes is what reading a sparse matrix takes: its triplets and its CSR.
func sparseBytes(rows int, entries float64) float64 { return 8*float64(rows) + 28*entries }
