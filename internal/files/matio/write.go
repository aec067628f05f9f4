package matio

import (
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/varineq/varineq/internal/files/atomicfile"
	"github.com/varineq/varineq/internal/linear"
)

var (
	vectorFormats = []string{".mtx", ".npy", ".csv", ".txt"}
	matrixFormats = []string{".mtx", ".npy", ".npz", ".csv", ".txt"}
)

// formatOf returns the extension of path, before any .gz, if it is a known one.
func formatOf(path string, known []string) (format string, zipped bool, err error) {
	name, zipped := strings.CutSuffix(strings.ToLower(path), ".gz")
	if format = filepath.Ext(name); !slices.Contains(known, format) {
		err = fmt.Errorf("cannot write %s: its name must end in one of %s, with .gz after it or not", path, strings.Join(known, ", "))
	}
	return format, zipped, err
}

// CheckVectorPath returns the error that WriteVector would meet before it writes.
func CheckVectorPath(path string) error { return checkPath(path, vectorFormats) }

// CheckMatrixPath is the same for WriteMatrix.
func CheckMatrixPath(path string) error { return checkPath(path, matrixFormats) }

func checkPath(path string, known []string) error {
	if _, _, err := formatOf(path, known); err != nil {
		return err
	}
	return atomicfile.Check(path)
}

func writeFile(path string, known []string, fill func(e *encoder)) error {
	format, zipped, err := formatOf(path, known)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		e := &encoder{w: w, format: format}
		if !zipped {
			fill(e)
			return e.flush()
		}
		zipper := gzip.NewWriter(w)
		e.w = zipper
		fill(e)
		return cmp.Or(e.flush(), zipper.Close())
	})
}

// WriteVector writes n entries, which parts yields in order, in the format that
// the path's extension names. They read back to the same bits.
func WriteVector(path string, n int, parts iter.Seq[[]float64]) error {
	return writeFile(path, vectorFormats, func(e *encoder) {
		switch e.format {
		case ".mtx":
			e.printf("%%%%MatrixMarket matrix array real general\n%d 1\n", n)
		case ".npy":
			e.npyHeader("<f8", fmt.Sprintf("%d,", n))
		}
		for part := range parts {
			for _, v := range part {
				e.value(v, '\n')
			}
		}
	})
}

// WriteMatrix is WriteVector for a matrix.
func WriteMatrix(path string, m linear.Matrix) error {
	return writeFile(path, matrixFormats, func(e *encoder) {
		switch e.format {
		case ".mtx":
			e.coordinates(m)
		case ".npz":
			e.sparseArchive(m)
		default:
			e.denseRows(m)
		}
	})
}

// encoder buffers output. It keeps its first error, after which it writes nothing.
type encoder struct {
	w      io.Writer
	format string
	buffer []byte
	err    error
}

func (e *encoder) flush() error {
	if e.err == nil {
		_, e.err = e.w.Write(e.buffer)
	}
	e.buffer = e.buffer[:0]
	return e.err
}

func (e *encoder) put(buffer []byte) {
	if e.buffer = buffer; len(buffer) > 1<<16 {
		_ = e.flush() // it is kept
	}
}

func (e *encoder) printf(format string, args ...any) { e.put(fmt.Appendf(e.buffer, format, args...)) }

// value writes v, and in a text the separator after it.
func (e *encoder) value(v float64, separator byte) {
	if e.format == ".npy" || e.format == ".npz" {
		e.put(binary.LittleEndian.AppendUint64(e.buffer, math.Float64bits(v)))
		return
	}
	start := len(e.buffer)
	text := strconv.AppendFloat(e.buffer, v, 'g', -1, 64)
	// With a point, a column of whole numbers is not taken for an index.
	if e.format != ".mtx" && !bytes.ContainsAny(text[start:], ".eIN") {
		text = append(text, ".0"...)
	}
	e.put(append(text, separator))
}

func (e *encoder) npyHeader(dtype, shape string) {
	const alignment, lead = 64, len(npyMagic) + 4
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", dtype, shape)
	header += strings.Repeat(" ", alignment-1-(lead+len(header))%alignment) + "\n"
	e.printf("%s\x01\x00%s%s", npyMagic, binary.LittleEndian.AppendUint16(nil, uint16(len(header))), header)
}

// eachNonzero calls fn on the entries of m that are not zero, and returns their count.
func eachNonzero(m linear.Matrix, fn func(i int, j int32, v float64)) (count int) {
	rows, _ := m.Dims()
	m.DoRows(0, rows, func(i int, col []int32, val []float64) {
		for k, v := range val {
			if v != 0 {
				fn(i, col[k], v)
				count++
			}
		}
	})
	return count
}

func (e *encoder) coordinates(m linear.Matrix) {
	rows, cols := m.Dims()
	e.printf("%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", rows, cols, eachNonzero(m, func(int, int32, float64) {}))
	eachNonzero(m, func(i int, j int32, v float64) {
		e.buffer = append(strconv.AppendInt(e.buffer, int64(i)+1, 10), ' ')
		e.buffer = append(strconv.AppendInt(e.buffer, int64(j)+1, 10), ' ')
		e.value(v, '\n')
	})
}

func (e *encoder) denseRows(m linear.Matrix) {
	rows, cols := m.Dims()
	if float64(rows)*float64(cols) > max(1e8, 100*float64(m.Work(rows))) {
		e.err = errors.New("the matrix is too large and sparse for a dense format; use .mtx or .npz")
		return
	}
	if e.format == ".npy" {
		e.npyHeader("<f8", fmt.Sprintf("%d, %d", rows, cols))
	}
	delimiter := byte(',')
	if e.format == ".txt" {
		delimiter = ' '
	}
	row := make([]float64, cols)
	m.DoRows(0, rows, func(_ int, col []int32, val []float64) {
		clear(row)
		for k, j := range col {
			row[j] = val[k]
		}
		for j, v := range row {
			if j == cols-1 {
				e.value(v, '\n')
			} else {
				e.value(v, delimiter)
			}
		}
	})
}

// sparseArchive writes what scipy.sparse.save_npz would for a CSR matrix.
func (e *encoder) sparseArchive(m linear.Matrix) {
	rows, cols := m.Dims()
	lengths := make([]int64, rows)
	count := eachNonzero(m, func(i int, _ int32, _ float64) { lengths[i]++ })
	out, archive := e.w, zip.NewWriter(e.w)
	begin := func(name, dtype, shape string) {
		if e.flush() == nil {
			e.w, e.err = archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store})
		}
		e.npyHeader(dtype, shape)
	}
	integer := func(v int64) { e.put(binary.LittleEndian.AppendUint64(e.buffer, uint64(v))) }
	begin("format", "|S3", "")
	e.printf("csr")
	begin("shape", "<i8", "2,")
	integer(int64(rows))
	integer(int64(cols))
	begin("indptr", "<i8", fmt.Sprintf("%d,", rows+1))
	start := int64(0)
	for _, length := range append(lengths, 0) {
		integer(start)
		start += length
	}
	begin("indices", "<i4", fmt.Sprintf("%d,", count))
	eachNonzero(m, func(_ int, j int32, _ float64) { e.put(binary.LittleEndian.AppendUint32(e.buffer, uint32(j))) })
	begin("data", "<f8", fmt.Sprintf("%d,", count))
	eachNonzero(m, func(_ int, _ int32, v float64) { e.value(v, 0) })
	e.err, e.w = cmp.Or(e.flush(), archive.Close()), out
}
