package mps

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/varineq/varineq/internal/files/matio"
)

// A card is a line of data whose names have been looked up.
type card struct {
	kind    string // of a row or a bound
	name    string // of a row, a column or a vector
	entries []entry
}

// An entry is a value for a row, or for a column in BOUNDS and the quadratic sections.
type entry struct {
	index int
	value float64
}

// readCard reads a line of data. Nothing declares a file's format, so a line is
// read as free until one makes sense only by its columns.
func (r *reader) readCard(line string) error {
	if r.fixed && r.readFixed(line) {
		return nil
	}
	err := r.readFields(r.words)
	if err == nil {
		return nil
	}
	isComment := func(word string) bool { return word[0] == '$' || word[0] == '*' }
	if k := slices.IndexFunc(r.words[1:], isComment); k >= 0 {
		if err = r.readFields(r.words[:k+1]); err == nil {
			return nil
		}
	}
	if r.readFixed(line) {
		r.fixed = true
		return nil
	}
	return err
}

// fixedFields are the ranges of columns that the fixed format fills.
var fixedFields = [...][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}

// readFixed reports whether a line makes sense in the fixed format.
func (r *reader) readFixed(line string) bool {
	cut := func(from, to int) string { return strings.TrimSpace(line[min(from, len(line)):min(to, len(line))]) }
	fields, end := make([]string, 0, len(fixedFields)), 0
	for k, columns := range fixedFields {
		if cut(end, columns[0]) != "" {
			return false
		}
		end = columns[1]
		field := cut(columns[0], end)
		if (k == 2 || k == 4) && strings.HasPrefix(field, "$") {
			end = len(line) // the rest is a comment
			break
		}
		if field != "" {
			fields = append(fields, field)
		}
	}
	// Sequence numbers may follow, but not the last digits of a long value.
	return len(fields) > 0 && cut(end, end+1) == "" && r.readFields(fields) == nil
}

// readFields fills the card from the fields of a line, of which there is at least one.
func (r *reader) readFields(fields []string) error {
	c := &r.card
	*c = card{entries: c.entries[:0]}
	switch r.section {
	case rowsSection:
		if len(fields) != 2 {
			return errors.New("a line of ROWS must hold a type and a name")
		}
		c.kind, c.name = strings.ToUpper(fields[0]), fields[1]
		return nil
	case boundsSection:
		return r.readBound(fields)
	case rhsSection, rangesSection:
		if len(fields)%2 == 1 {
			c.name, fields = fields[0], fields[1:]
		}
		return r.readEntries(fields, r.rowIndex, "row")
	case columnsSection:
		c.name = fields[0]
		if len(fields) == 3 && fields[1] == "'MARKER'" {
			c.kind = fields[2]
			return nil
		}
		return r.readEntries(fields[1:], r.rowIndex, "row")
	}
	c.name = fields[0]
	return r.readEntries(fields[1:], r.columnIndex, "column")
}

// readBound reads a type, a vector's name that may be missing, a column, and a
// value if the type has one.
func (r *reader) readBound(fields []string) error {
	c := &r.card
	c.kind, fields = strings.ToUpper(fields[0]), fields[1:]
	if slices.Contains([]string{"FR", "MI", "PL", "BV"}, c.kind) && len(fields) > 0 {
		if _, endsInColumn := r.columnIndex[fields[len(fields)-1]]; len(fields) == 1 || len(fields) == 2 && (endsInColumn || !isNumber(fields[1])) {
			fields = append(slices.Clip(fields), "0")
		}
	}
	if len(fields) == 3 {
		c.name, fields = fields[0], fields[1:]
	}
	if len(fields) != 2 {
		return errors.New("a line of BOUNDS must hold a type, a vector's name, a column and a value")
	}
	return r.readEntries(fields, r.columnIndex, "column")
}

func isNumber(text string) bool {
	_, err := matio.ParseNumber(text)
	return err == nil
}

// readEntries reads pairs of a name in index and a value.
func (r *reader) readEntries(fields []string, index map[string]int, what string) error {
	if len(fields) == 0 || len(fields)%2 == 1 {
		return fmt.Errorf("the line must hold a name, and then pairs of a %s and a value", what)
	}
	for k := 0; k < len(fields); k += 2 {
		i, known := index[fields[k]]
		if !known {
			return fmt.Errorf("the %s %s is not in %sS", what, matio.Quote(fields[k]), strings.ToUpper(what))
		}
		value, err := matio.ParseNumber(fields[k+1])
		if err != nil {
			return err
		}
		if math.IsNaN(value) {
			return errors.New("the value is NaN")
		}
		r.card.entries = append(r.card.entries, entry{i, value})
	}
	return nil
}
