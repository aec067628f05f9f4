package matio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"golang.org/x/text/encoding/unicode"

	"github.com/varineq/varineq/internal/host/machine"
)

const utf8BOM = "\xef\xbb\xbf"

// readText reads a text file that starts with head, in whatever encoding.
func (in *input) readText(head []byte) (*Table, error) {
	// Without a byte-order mark, UTF-16 shows in the zero halves of ASCII.
	isWide := func(k int) bool { return len(head) >= 4 && head[k] == 0 && head[k+2] == 0 && head[1-k] != 0 }
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe")) || isWide(1):
		in.wrap(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(in.Reader))
	case bytes.HasPrefix(head, []byte("\xfe\xff")) || isWide(0):
		in.wrap(unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(in.Reader))
	case bytes.HasPrefix(head, []byte(utf8BOM)):
		_, _ = in.Discard(len(utf8BOM)) // it has been peeked at
	}
	head, err := in.Peek(sniffLength)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case bytes.IndexByte(head, 0) >= 0:
		return nil, errors.New("this is a binary file of an unknown kind; the formats are Matrix Market, .npy, .npz and delimited text")
	}
	text := &lines{source: in.Reader, limit: in.MaxLine, endsInCR: bytes.IndexByte(head, '\n') < 0 && bytes.Count(head, []byte("\r")) > 1}
	if in.scan != nil {
		return nil, in.scan(text)
	}
	first, _, _ := bytes.Cut(bytes.ToLower(bytes.TrimSpace(head)), []byte("\n"))
	if bytes.HasPrefix(first, []byte("%")) && (bytes.Contains(first, []byte("matrixmarket")) ||
		bytes.HasPrefix(first, []byte("%%")) && (bytes.Contains(first, []byte(" coordinate ")) || bytes.Contains(first, []byte(" array ")))) {
		return in.readMarket(text)
	}
	return in.readDelimited(text)
}

// lines cuts a text into lines, or into blocks of whole lines.
type lines struct {
	source   io.Reader
	limit    int64
	endsInCR bool // lines end as on a classic Mac

	number  int    // of the last line that was handed out
	pending []byte // whole lines that were not
	partial []byte // the start of the line after those
	buffer  []byte
}

const blockLength = 1 << 20

// next returns the next line, which is valid until the next call, or io.EOF.
func (l *lines) next() (line []byte, err error) {
	if len(l.pending) == 0 {
		if l.buffer, err = l.fill(l.buffer); err != nil {
			return nil, err
		}
		l.pending = l.buffer
	}
	line, l.pending, _ = bytes.Cut(l.pending, []byte("\n"))
	l.number++
	return line, nil
}

// block returns the next lines, each with its newline, in buffer; or io.EOF.
func (l *lines) block(buffer []byte) (block []byte, err error) {
	if len(l.pending) > 0 {
		block, l.pending = append(buffer[:0], l.pending...), nil
	} else if block, err = l.fill(buffer); err != nil {
		return nil, err
	}
	l.number += bytes.Count(block, []byte("\n"))
	return block, nil
}

func (l *lines) fill(buffer []byte) ([]byte, error) {
	buffer, l.partial = append(buffer[:0], l.partial...), l.partial[:0]
	for {
		known := len(buffer)
		// Small files get small buffers, and no line outgrows the limit unseen.
		step := int(min(int64(max(known, min(16*cap(buffer), blockLength), 4096)), max(l.limit-int64(known), 0)+1))
		buffer = slices.Grow(buffer, step)
		n, err := readSome(l.source, buffer[known:known+step])
		buffer = buffer[:known+n]
		for i := known; l.endsInCR && i < len(buffer); i++ {
			if buffer[i] == '\r' {
				buffer[i] = '\n'
			}
		}
		end := bytes.LastIndexByte(buffer[known:], '\n')
		switch {
		case err != nil && !errors.Is(err, io.EOF):
			return nil, err
		case end >= 0:
			l.partial = append(l.partial, buffer[known+end+1:]...)
			return buffer[:known+end+1], nil
		case int64(len(buffer)) > l.limit:
			return nil, &lineError{l.number + 1, fmt.Errorf("the line is %w of %s", ErrLineLimit, machine.Bytes(float64(l.limit)))}
		case err != nil && len(buffer) == 0:
			return nil, io.EOF
		case err != nil:
			return append(buffer, '\n'), nil
		}
	}
}

// readSome is io.ReadFull, except that a short read ends in the reader's own
// error, so that the end of a file differs from that of a truncated archive.
func readSome(r io.Reader, p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var more int
		more, err = r.Read(p[n:])
		n += more
	}
	return n, err
}
