package matio

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/varineq/varineq/internal/triplet"
)

// marketBlock is a run of lines of a Matrix Market file, and their entries.
type marketBlock struct {
	text      []byte // ends in a newline
	firstLine int
	done      chan struct{}

	list             triplet.List // an array has values only
	count            int          // of entries, without the mirrored ones
	belowAt, aboveAt int
	err              error
}

// parse reads the lines, of which at most room may hold an entry.
func (b *marketBlock) parse(o *Options, h *marketHeader, room int) {
	b.list = triplet.List{Row: b.list.Row[:0], Col: b.list.Col[:0], Val: b.list.Val[:0]}
	b.count, b.belowAt, b.aboveAt, b.err = 0, 0, 0, nil
	s := scanner{text: b.text}
	for line := b.firstLine; s.at < len(s.text); line++ {
		var err error
		switch s.skipBlanks(); s.text[s.at] {
		case '\n':
		case '%':
			s.at += bytes.IndexByte(s.text[s.at:], '\n')
		default:
			if b.count++; b.count > room {
				err = fmt.Errorf("there are more entries than the %d that the header claims", h.entries)
			} else {
				err = b.parseEntry(&s, o, h, line)
			}
		}
		if err != nil {
			b.err = &lineError{line, err}
			return
		}
		s.at++
	}
}

func (b *marketBlock) parseEntry(s *scanner, o *Options, h *marketHeader, line int) (err error) {
	i, j, v := 0, 0, 1.0
	if h.indices() > 0 {
		if i, err = s.index("row", h.rows); err != nil {
			return err
		}
	}
	if h.indices() > 1 {
		if j, err = s.index("column", h.cols); err != nil {
			return err
		}
	}
	if !h.pattern {
		word := s.word()
		if word == "" {
			return errors.New("the value is missing; the file may be truncated")
		}
		if v, err = o.parseValue(word); err != nil {
			return err
		}
	}
	if s.text[s.at] != '\n' {
		return fmt.Errorf("%s follows a complete entry", quote(s.word()))
	}
	if h.array {
		b.list.Val = append(b.list.Val, v)
		return nil
	}
	b.list.Add(i, j, v)
	if h.mirror != 0 && i != j && (v != 0 || !o.Triangle) {
		b.list.Add(j, i, h.mirror*v)
		if i > j && b.belowAt == 0 {
			b.belowAt = line
		} else if i < j && b.aboveAt == 0 {
			b.aboveAt = line
		}
	}
	return nil
}

// scanner walks a text that ends in a newline, and never passes one by itself.
type scanner struct {
	text []byte
	at   int
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' || c == '\r' }

func (s *scanner) skipBlanks() {
	for isBlank(s.text[s.at]) {
		s.at++
	}
}

// word returns the next word and moves on to the one after it.
func (s *scanner) word() string {
	end := s.at
	for c := s.text[end]; c > ' ' || c != '\n' && !isBlank(c); c = s.text[end] {
		end++
	}
	word := view(s.text[s.at:end])
	s.at = end
	s.skipBlanks()
	return word
}

// index reads an index from 1 to size, and returns it counted from 0.
func (s *scanner) index(name string, size int) (int, error) {
	const mostDigits = 12
	i, end := 0, s.at
	for ; s.text[end]-'0' <= 9 && end < s.at+mostDigits; end++ {
		i = 10*i + int(s.text[end]-'0')
	}
	if i >= 1 && i <= size && (isBlank(s.text[end]) || s.text[end] == '\n') {
		s.at = end
		s.skipBlanks()
		return i - 1, nil
	}
	// Some programs write indices as they write values.
	word := s.word()
	switch v, err := parseNumber(word); {
	case word == "":
		return 0, fmt.Errorf("the %s index is missing; the file may be truncated", name)
	case err != nil || v != math.Trunc(v):
		return 0, fmt.Errorf("the %s index %s is not a whole number", name, quote(word))
	case v < 1 || v > float64(size):
		return 0, fmt.Errorf("the %s index %.0f is out of range: it must be from 1 to %d", name, v, size)
	default:
		return int(v) - 1, nil
	}
}
