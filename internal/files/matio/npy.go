package matio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/varineq/varineq/internal/host/huge"
)

const npyMagic = "\x93NUMPY"

// npyArray is a NumPy array whose header has been read. The reader is our own
// because the libraries allocate whatever a header claims.
type npyArray struct {
	source  io.Reader
	kind    byte // NumPy's letter for the type
	width   int
	order   binary.ByteOrder
	fortran bool
	shape   []int
	count   int
	// vouched means that the source is known to hold all entries.
	vouched bool
	long    *longDoubles // if that is the dtype
}

var (
	descrPattern = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z])(\d{0,4})['"]`)
	orderPattern = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapePattern = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\dL,\s]*)\)`)
)

// openNPY reads a header. size is the length of the stream, or -1.
func openNPY(r io.Reader, size int64) (*npyArray, error) {
	const longestHeader = 1 << 20
	var lead [12]byte
	if _, err := io.ReadFull(r, lead[:10]); err != nil {
		return nil, noEOF(err)
	}
	switch version := lead[6]; {
	case string(lead[:6]) != npyMagic || version < 1 || version > 3:
		return nil, errors.New("this is not a .npy array of version 1, 2 or 3")
	case version > 1:
		if _, err := io.ReadFull(r, lead[10:]); err != nil {
			return nil, noEOF(err)
		}
	}
	length := binary.LittleEndian.Uint32(lead[8:])
	if length > longestHeader {
		return nil, fmt.Errorf("the .npy header claims to be %d bytes long", length)
	}
	header := make([]byte, length)
	if _, err := io.ReadFull(r, header); err != nil {
		return nil, noEOF(err)
	}
	a := &npyArray{source: r, vouched: size >= 0}
	if err := a.parseHeader(string(header)); err != nil {
		return nil, err
	}
	if size >= 0 && int64(a.count*a.width) > size {
		return nil, fmt.Errorf("the header claims %d values, but there are only %d bytes; the file may be truncated", a.count, size)
	}
	return a, nil
}

func noEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (a *npyArray) parseHeader(header string) error {
	descr, order, shape := descrPattern.FindStringSubmatch(header), orderPattern.FindStringSubmatch(header), shapePattern.FindStringSubmatch(header)
	if descr == nil || order == nil || shape == nil {
		return fmt.Errorf("the .npy header %s does not describe a plain array of numbers", quote(header))
	}
	a.kind, a.fortran, a.order = descr[2][0], order[1] == "True", binary.LittleEndian
	a.width, _ = strconv.Atoi(descr[3]) // objects have no width
	if descr[1] == ">" {
		a.order = binary.BigEndian
	}
	a.count = 1
	for _, word := range strings.FieldsFunc(shape[1], func(c rune) bool { return c < '0' || c > '9' }) {
		length, err := strconv.Atoi(word)
		if err != nil || float64(length)*float64(max(a.count, 1)) > 1<<48 {
			return fmt.Errorf("the header claims the shape (%s), which is more than any memory holds", shape[1])
		}
		a.shape, a.count = append(a.shape, length), a.count*length
	}
	return nil
}

// decoder returns the function that converts one entry.
func (a *npyArray) decoder() (func(b []byte) float64, error) {
	order := a.order
	switch dtype := fmt.Sprintf("%c%d", a.kind, a.width); dtype {
	case "f8":
		return func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) }, nil
	case "f4":
		return func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) }, nil
	case "f2":
		return func(b []byte) float64 { return fromHalf(order.Uint16(b)) }, nil
	case "f16":
		a.long = &longDoubles{order: order}
		return a.long.decode, nil
	case "i8":
		return func(b []byte) float64 { return float64(int64(order.Uint64(b))) }, nil
	case "i4":
		return func(b []byte) float64 { return float64(int32(order.Uint32(b))) }, nil
	case "i2":
		return func(b []byte) float64 { return float64(int16(order.Uint16(b))) }, nil
	case "i1":
		return func(b []byte) float64 { return float64(int8(b[0])) }, nil
	case "u8":
		return func(b []byte) float64 { return float64(order.Uint64(b)) }, nil
	case "u4":
		return func(b []byte) float64 { return float64(order.Uint32(b)) }, nil
	case "u2":
		return func(b []byte) float64 { return float64(order.Uint16(b)) }, nil
	case "u1", "b1":
		return func(b []byte) float64 { return float64(b[0]) }, nil
	case "c8", "c16", "c32":
		return nil, errors.New("the array is complex, and only real values are supported")
	default:
		return nil, fmt.Errorf("the dtype %s is not a real number; convert it with astype(float)", strings.TrimSuffix(dtype, "0"))
	}
}

func fromHalf(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 31 && fraction != 0:
		return math.NaN()
	case exponent == 31:
		return math.Inf(int(sign))
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}

// readEntries reads all entries in their stored order. An integer type takes
// only the values that it holds exactly.
func readEntries[T int32 | int64 | float64](a *npyArray) ([]T, error) {
	const batch = 1 << 13
	decode, err := a.decoder()
	if err != nil {
		return nil, err
	}
	var entries []T
	if a.vouched {
		entries = huge.Make[T](0, a.count)
	}
	buffer := make([]byte, min(a.count, batch)*a.width)
	for len(entries) < a.count {
		raw := buffer[:min(a.count-len(entries), batch)*a.width]
		if _, err := io.ReadFull(a.source, raw); err != nil {
			return nil, noEOF(err)
		}
		if len(entries)+len(raw)/a.width > cap(entries) {
			entries = huge.Move(entries, min(4*len(entries)+batch, a.count))
		}
		for ; len(raw) > 0; raw = raw[a.width:] {
			v := decode(raw)
			if entries = append(entries, T(v)); float64(T(v)) != v && T(1)/2 == 0 {
				return nil, fmt.Errorf("entry %d is %v, which is out of range for an index", len(entries)-1, v)
			}
		}
	}
	// Reading to the end also makes an archive verify its checksum.
	if n, err := readSome(a.source, make([]byte, 1)); n > 0 {
		return nil, errors.New("more data follows the array")
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	if values, isReal := any(entries).([]float64); isReal && a.long != nil {
		return entries, a.long.settle(values)
	}
	return entries, nil
}

func (in *input) readNPY() (*Table, error) {
	a, err := openNPY(in.Reader, in.size())
	if err != nil {
		return nil, err
	}
	return in.denseTable(a)
}

// denseTable reads an array of at most two dimensions. One of one is a column.
func (o *Options) denseTable(a *npyArray) (*Table, error) {
	if len(a.shape) > 2 {
		return nil, fmt.Errorf("the array has %d dimensions, not 1 or 2", len(a.shape))
	}
	shape := append(a.shape, 1, 1)
	t, bytes := &Table{Rows: shape[0], Cols: shape[1]}, 8*float64(a.count)
	if a.fortran {
		bytes *= 2
	}
	err := o.admit(t.Rows, t.Cols, bytes+8*float64(t.Rows-min(a.count, t.Rows)))
	if err != nil {
		return nil, err
	}
	if t.dense, err = readEntries[float64](a); err != nil {
		return nil, err
	}
	if a.fortran {
		t.dense = transposed(t.dense, t.Rows, t.Cols)
	}
	if k := slices.IndexFunc(t.dense, func(v float64) bool { return !o.allows(v) }); k >= 0 {
		return nil, fmt.Errorf("the entry in row %d, column %d (counting from 1) is %v", k/t.Cols+1, k%t.Cols+1, t.dense[k])
	}
	return t, nil
}
