// Package matio reads and writes matrices in Matrix Market, NumPy and delimited
// text files. Package matfile is its public face.
package matio

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/varineq/varineq/internal/triplet"
)

// Shape is what the caller wants of a file. It settles whether a row or column
// of counting numbers in delimited text is data or an index.
type Shape int

// The shapes.
const (
	AnyMatrix Shape = iota
	Square
	Vector
)

// Options control reading.
type Options struct {
	Limits
	Shape    Shape
	AllowInf bool
	// KeepLabels keeps the labels of a delimited text for [Table.VectorByName].
	KeepLabels bool
	// Triangle serves --symmetric. It mirrors a Matrix Market coordinate file whatever its
	// banner says. Other formats are read as they are.
	Triangle bool
	// CheckSize, if not nil, may refuse the size as soon as it is known.
	CheckSize func(rows, cols int) error
	// Filter, if not nil, may drop and renumber the entries of a Matrix Market
	// coordinate file as they are read, a list at a time. The table then has
	// FilteredRows rows. Other formats are read whole.
	Filter       func(entries *triplet.List)
	FilteredRows int
	// Progress, if not nil, is told how many bytes of the file have been read.
	// The total is -1 if it is unknown.
	Progress func(done, total int64)

	// scan, if not nil, takes the lines of a text file in place of the formats.
	scan func(*lines) error
}

// Stdin is the path that stands for standard input.
const Stdin = "-"

// Name returns how messages call the file at path.
func Name(path string) string {
	if path == Stdin {
		return "standard input"
	}
	return path
}

// ReadFile reads the file at path, whatever its format.
func ReadFile(path string, opts Options) (*Table, error) {
	file := os.Stdin
	if path != Stdin {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, inFile(path, err)
		}
		defer file.Close()
	}
	return Read(file, Name(path), opts)
}

// Read reads r to its end. name is for messages.
func Read(r io.Reader, name string, opts Options) (*Table, error) {
	opts.Resolve()
	raw := &meter{reader: r, size: -1, progress: opts.Progress}
	in := &input{Options: opts, Reader: bufio.NewReaderSize(raw, sniffLength), raw: raw}
	if file, ok := r.(*os.File); ok {
		offset, seekErr := file.Seek(0, io.SeekCurrent)
		if info, err := file.Stat(); err == nil && seekErr == nil && offset == 0 && info.Mode().IsRegular() && info.Size() > 0 {
			raw.size, in.file = info.Size(), file
		}
	}
	table, err := in.read(0)
	if err != nil {
		return nil, inFile(name, err)
	}
	for k := 0; table != nil && k < len(table.Warnings); k++ {
		table.Warnings[k] = name + ": " + table.Warnings[k]
	}
	return table, nil
}

// WithWarnings adds the warnings of a [Table] to an error that they may explain.
func WithWarnings(err error, warnings []string) error {
	if len(warnings) == 0 {
		return err
	}
	return fmt.Errorf("%w (%s)", err, strings.Join(warnings, "; "))
}

// sniffLength is how much of a file its format is told from.
const sniffLength = 1 << 16

// input is a stream of which nothing has been consumed when a format gets it.
type input struct {
	Options
	*bufio.Reader
	raw  *meter
	file *os.File // if the stream is a whole regular file, as it is stored
}

// size returns the length of the stream, or -1 if that is unknown.
func (in *input) size() int64 {
	if in.file == nil {
		return -1
	}
	return in.raw.size
}

// wrap replaces the stream by one that is derived from it.
func (in *input) wrap(r io.Reader) { in.Reader, in.file = bufio.NewReaderSize(r, sniffLength), nil }

// foreign lists the starts of files that are known, and cannot be read.
var foreign = [][2]string{
	{"MATLAB ", "a MATLAB .mat file; save it with mmwrite or writematrix"},
	{"\x89HDF", "an HDF5 file; save it as .mtx, .npy or .npz"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"},
	{"\xfd7zXZ", "compressed with xz; pipe it through xz -dc and give - as the file"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; pipe it through zstd -dc and give - as the file"},
}

// read picks the format, inside depth layers of compression.
func (in *input) read(depth int) (*Table, error) {
	head, err := in.Peek(sniffLength)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	for _, kind := range foreign {
		if starts(kind[0]) && bytes.IndexByte(head, 0) >= 0 {
			return nil, fmt.Errorf("this is %s", kind[1])
		}
	}
	switch isBzip2 := starts("BZh") && len(head) > 4 && (head[4] == 0x31 || head[4] == 0x17); {
	case depth > 2:
		return nil, errors.New("there are too many layers of compression")
	case starts("\x1f\x8b"):
		unzipped, err := newGzipMembers(in.Reader)
		if err != nil {
			return nil, err
		}
		in.wrap(in.limitExpansion(unzipped))
	case isBzip2:
		in.wrap(in.limitExpansion(bzip2.NewReader(in.Reader)))
	case starts(npyMagic):
		return in.readNPY()
	case starts("PK\x03\x04") || starts("PK\x05\x06"):
		return in.readNPZ()
	default:
		return in.readText(head)
	}
	return in.read(depth + 1)
}

// meter counts the bytes of the file as it is stored.
type meter struct {
	reader     io.Reader
	done, size int64
	progress   func(done, total int64)
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.reader.Read(p)
	if m.done += int64(n); m.progress != nil {
		m.progress(m.done, m.size)
	}
	return n, err
}

// lineError is an error at a line of a text file, counted from 1.
type lineError struct {
	line int
	err  error
}

func (e *lineError) Error() string { return fmt.Sprintf("line %d: %v", e.line, e.err) }
func (e *lineError) Unwrap() error { return e.err }

func atLine(line int, format string, args ...any) error {
	return &lineError{line, fmt.Errorf(format, args...)}
}

func inFile(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%s: the file is truncated: %w", name, err)
	}
	return fmt.Errorf("%s: %w", name, err)
}
