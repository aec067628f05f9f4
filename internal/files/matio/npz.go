package matio

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/varineq/varineq/internal/triplet"
)

// npzReader reads what scipy.sparse.save_npz writes, or the one array of a
// numpy.savez. It keeps its first error, after which it reads nothing.
type npzReader struct {
	*Options
	members    map[string]*zip.File
	rows, cols int
	err        error
}

func (in *input) readNPZ() (*Table, error) {
	archive, err := in.openZip()
	if err != nil {
		return nil, err
	}
	r := &npzReader{Options: &in.Options, members: map[string]*zip.File{}}
	expanded := 0.0
	for _, member := range archive.File {
		if name, ok := strings.CutSuffix(member.Name, ".npy"); ok {
			r.members[name] = member
			expanded += float64(member.UncompressedSize64)
		}
	}
	if err := in.checkExpansion(expanded, max(in.raw.done, in.raw.size)); err != nil {
		return nil, err
	}
	switch names := slices.Sorted(maps.Keys(r.members)); {
	case r.members["format"] != nil:
		return r.readSparse()
	case len(names) == 0:
		return nil, errors.New("this is a zip archive without arrays; save a workbook as CSV, and unpack anything else")
	case len(names) > 1:
		return nil, fmt.Errorf("the archive holds several arrays (%s); save each to a file of its own", quote(strings.Join(names, ", ")))
	default:
		if a := r.open(names[0]); a != nil {
			return r.denseTable(a)
		}
		return nil, r.err
	}
}

func (in *input) openZip() (*zip.Reader, error) {
	var source io.ReaderAt = in.file
	size := in.size()
	if in.file == nil {
		// The directory is at the end, so a stream must be held whole.
		whole, err := io.ReadAll(io.LimitReader(in.Reader, in.MaxMemory/2))
		if err == nil {
			err = in.CheckMemory("holding the archive", 2*float64(len(whole)+1))
		}
		if err != nil {
			return nil, err
		}
		source, size = bytes.NewReader(whole), int64(len(whole))
	}
	archive, err := zip.NewReader(source, size)
	if err != nil {
		return nil, fmt.Errorf("the archive is damaged or truncated: %w", err)
	}
	return archive, nil
}

func (r *npzReader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

// open returns a member with its header read, or nil after an error.
func (r *npzReader) open(name string) *npyArray {
	member := r.members[name]
	if member == nil {
		r.fail("the archive has no array %q", name)
	}
	if r.err != nil {
		return nil
	}
	var a *npyArray
	stream, err := member.Open() // closing it would only recycle a decompressor
	if err == nil {
		a, err = openNPY(stream, int64(member.UncompressedSize64))
	}
	if err == nil {
		a.vouched = false // the directory can lie too
		err = r.CheckMemory("the array", 8*float64(a.count))
	}
	if err != nil {
		r.fail("%s: %w", quote(member.Name), err)
		return nil
	}
	return a
}

func entriesOf[T int32 | int64 | float64](r *npzReader, a *npyArray, name string) []T {
	if r.err != nil {
		return nil
	}
	entries, err := readEntries[T](a)
	if err != nil {
		r.fail("%s.npy: %w", name, err)
	}
	return entries
}

func member[T int32 | int64](r *npzReader, name string) []T {
	return entriesOf[T](r, r.open(name), name)
}

func (r *npzReader) format() string {
	a := r.open("format")
	if a == nil {
		return ""
	}
	text, err := io.ReadAll(io.LimitReader(a.source, 64))
	if err != nil {
		r.fail("format.npy: %w", err)
	}
	return strings.ReplaceAll(string(text), "\x00", "")
}

func (r *npzReader) readSparse() (*Table, error) {
	format, shape, data := r.format(), member[int64](r, "shape"), r.open("data")
	if r.err != nil {
		return nil, r.err
	}
	dimensions := len(shape)
	if dimensions == 1 {
		shape = []int64{1, shape[0]} // SciPy stores a vector as one row
	}
	if len(shape) != 2 || slices.Min(shape) < 0 {
		return nil, fmt.Errorf("the sparse array has %d dimensions or a negative one, and is no matrix", len(shape))
	}
	r.rows, r.cols = int(shape[0]), int(shape[1])
	if err := r.admit(r.rows, r.cols, sparseBytes(r.rows, float64(data.count))); err != nil {
		return nil, err
	}
	table, err := r.unpack(format, dimensions, data)
	if err == nil && data.kind == 'b' {
		// SciPy adds booleans with "or", so duplicates count once.
		_, _, val := table.csr.Raw()
		for k, v := range val {
			val[k] = min(v, 1)
		}
	}
	return table, err
}

func (r *npzReader) unpack(format string, dimensions int, data *npyArray) (*Table, error) {
	val := entriesOf[float64](r, data, "data")
	var entries triplet.List
	switch format {
	case "csr":
		start, col := member[int64](r, "indptr"), member[int32](r, "indices")
		if r.err != nil {
			return nil, r.err
		}
		return r.fromRows(r.rows, r.cols, start, col, val)
	case "csc":
		entries = triplet.List{Row: member[int32](r, "indices"), Col: r.owners(r.cols, len(val)), Val: val}
	case "coo":
		entries = r.coordinates(dimensions, val)
	case "dia":
		entries = r.diagonals(data, val)
	case "bsr":
		entries = r.blocks(data, val)
	default:
		r.fail("unknown sparse format %s; the formats are csr, csc, coo, dia and bsr", quote(format))
	}
	if r.check(entries); r.err != nil {
		return nil, r.err
	}
	return r.fromTriplets(r.rows, r.cols, entries)
}

// coordinates unpacks row and col, or coords, which has a row for each dimension.
func (r *npzReader) coordinates(dimensions int, val []float64) triplet.List {
	if r.members["coords"] == nil {
		return triplet.List{Row: member[int32](r, "row"), Col: member[int32](r, "col"), Val: val}
	}
	a := r.open("coords")
	coords, count := entriesOf[int32](r, a, "coords"), len(val)
	switch {
	case r.err != nil || !slices.Equal(a.shape, []int{dimensions, count}):
		r.fail("coords is not %d×%d, with an index in each dimension for each value", dimensions, count)
		return triplet.List{}
	case dimensions == 1:
		return triplet.List{Row: make([]int32, count), Col: coords, Val: val}
	case !a.fortran:
		return triplet.List{Row: coords[:count], Col: coords[count:], Val: val}
	}
	var entries triplet.List
	for k, v := range val {
		entries.Add(int(coords[2*k]), int(coords[2*k+1]), v)
	}
	return entries
}

// owners returns, for each of count entries, the run of indptr that it lies in.
func (r *npzReader) owners(runs, count int) []int32 {
	start := member[int64](r, "indptr")
	if len(start) != runs+1 || start[0] != 0 || start[runs] != int64(count) || !slices.IsSorted(start) {
		r.fail("indptr does not rise from 0 to %d in %d steps", count, runs)
		return nil
	}
	owner := make([]int32, count)
	for run := range runs {
		for k := start[run]; k < start[run+1]; k++ {
			owner[k] = int32(run)
		}
	}
	return owner
}

// diagonals unpacks data, whose entry (d, j) lies in column j of diagonal d.
func (r *npzReader) diagonals(data *npyArray, val []float64) (entries triplet.List) {
	offsets := member[int32](r, "offsets")
	if len(data.shape) != 2 || data.shape[0] != len(offsets) {
		r.fail("data does not have one row for each of %d offsets", len(offsets))
	}
	if r.err != nil {
		return entries
	}
	for k, v := range val {
		d, j := k/data.shape[1], k%data.shape[1]
		if data.fortran {
			d, j = k%len(offsets), k/len(offsets)
		}
		if i := j - int(offsets[d]); v != 0 && i >= 0 && i < r.rows && j < r.cols {
			entries.Add(i, j, v)
		}
	}
	return entries
}

// blocks unpacks data, which lists dense blocks of one size.
func (r *npzReader) blocks(data *npyArray, val []float64) (entries triplet.List) {
	if len(data.shape) != 3 || data.shape[1] == 0 || data.shape[2] == 0 || r.rows%data.shape[1] != 0 {
		r.fail("data does not list blocks that tile the matrix")
		return entries
	}
	count, height, width := data.shape[0], data.shape[1], data.shape[2]
	blockRow, blockCol := r.owners(r.rows/height, count), member[int32](r, "indices")
	if len(blockCol) != count || count > 0 && (slices.Min(blockCol) < 0 || int(slices.Max(blockCol)) >= r.cols/width) {
		r.fail("indices does not give a column in range for each of %d blocks", count)
	}
	if r.err != nil {
		return entries
	}
	for k, v := range val {
		b, i, j := k/(height*width), k/width%height, k%width
		if data.fortran {
			b, i, j = k%count, k/count%height, k/(count*height)
		}
		entries.Add(int(blockRow[b])*height+i, int(blockCol[b])*width+j, v)
	}
	return entries
}

func (r *npzReader) check(entries triplet.List) {
	if len(entries.Row) != len(entries.Val) || len(entries.Col) != len(entries.Val) {
		r.fail("there are %d row indices, %d column indices and %d values", len(entries.Row), len(entries.Col), len(entries.Val))
		return
	}
	for k, i := range entries.Row {
		if j := entries.Col[k]; i < 0 || int(i) >= r.rows || j < 0 || int(j) >= r.cols {
			r.fail("entry %d has the index (%d, %d), out of range for a %d×%d matrix", k, i, j, r.rows, r.cols)
			return
		}
	}
}
