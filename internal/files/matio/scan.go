package matio

import (
	"errors"
	"io"
)

// A Scanner reads a text format that is no table.
type Scanner interface {
	// Line takes the next line, which is valid only during the call.
	Line(text string) error
	// End is called after the last line.
	End() error
}

// ScanFile passes the lines of the file at path to s, whatever its compression
// and encoding. An error names the file and the line.
func ScanFile(path string, opts Options, s Scanner) error {
	opts.scan = func(text *lines) error { return text.scan(s) }
	return onlyText(Name(path))(ReadFile(path, opts))
}

// Scan is ScanFile from a stream. name is for messages.
func Scan(r io.Reader, name string, opts Options, s Scanner) error {
	opts.scan = func(text *lines) error { return text.scan(s) }
	return onlyText(name)(Read(r, name, opts))
}

// onlyText returns a check that a read has not met one of the binary formats.
func onlyText(name string) func(*Table, error) error {
	return func(table *Table, err error) error {
		if table != nil {
			return inFile(name, errors.New("this is a NumPy file, not text"))
		}
		return err
	}
}

func (l *lines) scan(s Scanner) error {
	for {
		line, err := l.next()
		switch {
		case errors.Is(err, io.EOF):
			return s.End()
		case err != nil:
			return err
		}
		if err := s.Line(view(line)); err != nil {
			return &lineError{l.number, err}
		}
	}
}

// ParseNumber reads any float64, NaN included, as the tables' readers do.
func ParseNumber(text string) (float64, error) { return parseNumber(text) }

// Quote returns the start of text in quotes, for a message.
func Quote(text string) string { return quote(text) }
