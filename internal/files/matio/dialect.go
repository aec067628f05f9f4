package matio

import (
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// dialect is how a delimited text separates cells and writes numbers.
type dialect struct {
	delimiter byte // ' ' stands for any run of blanks
	// What the numbers so far have shown.
	sawPoint, sawComma bool
	// commaIsDecimal means that some comma cannot have grouped thousands.
	commaIsDecimal bool
	cells          []string
}

var (
	decimalComma = regexp.MustCompile(`^[-+\x{2212}]?\d+(,\d+([eE][-+]?\d+)?)?$`)
	thousands    = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
)

// delimiterOf guesses the delimiter from one line.
func delimiterOf(line string) byte {
	var outside strings.Builder
	for i, part := range strings.Split(line, `"`) {
		if i%2 == 0 {
			outside.WriteString(part + "x")
		}
	}
	bare := strings.TrimSuffix(outside.String(), "x")
	for _, delimiter := range []byte(";|") {
		if strings.IndexByte(strings.TrimRight(bare, "; \t"), delimiter) >= 0 {
			return delimiter
		}
	}
	// A comma beside a blank separates cells, and one between digits in a line
	// with blanks is a decimal comma.
	words := strings.Fields(bare)
	commaSeparates := len(words) == 1
	for _, word := range words {
		commaSeparates = commaSeparates || strings.Contains(word, ",") && !decimalComma.MatchString(word)
	}
	switch {
	case commaSeparates && strings.Contains(bare, ",") && !strings.HasSuffix(bare, ";"):
		return ','
	case strings.Contains(strings.Trim(bare, " "), "\t"):
		return '\t'
	case len(words) == 1 && strings.HasSuffix(bare, ";"):
		return ';'
	}
	return ' '
}

// split returns the trimmed cells of a line without the empty ones at its end.
// They are valid until the next call.
func (d *dialect) split(line string) []string {
	d.cells = d.cells[:0]
	switch {
	case strings.Contains(line, `"`):
		reader := csv.NewReader(strings.NewReader(strings.Trim(line, " ")))
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = rune(d.delimiter), true, d.delimiter != '\t'
		if d.cells, _ = reader.Read(); len(d.cells) == 0 {
			d.cells = append(d.cells, line) // and is reported as no number
		}
	case d.delimiter == ' ':
		d.cells = slices.AppendSeq(d.cells, strings.FieldsSeq(strings.TrimSuffix(line, ";")))
	default:
		d.cells = slices.AppendSeq(d.cells, strings.SplitSeq(line, string(d.delimiter)))
	}
	end := 0
	for i, cell := range d.cells {
		if d.cells[i] = strings.TrimSpace(cell); d.cells[i] != "" {
			end = i + 1
		}
	}
	return d.cells[:end]
}

// number reads a cell, which may have a decimal comma.
func (d *dialect) number(o *Options, cell string) (float64, error) {
	if cell == "" {
		return 0, errors.New("the cell is empty")
	}
	d.sawPoint = d.sawPoint || strings.Contains(cell, ".")
	if strings.Contains(cell, ",") {
		if !decimalComma.MatchString(cell) {
			return 0, fmt.Errorf("%s is not a number; save numbers without thousands separators, and use one delimiter", quote(cell))
		}
		d.sawComma, d.commaIsDecimal = true, d.commaIsDecimal || d.delimiter == ';' || !thousands.MatchString(cell)
		cell = strings.Replace(cell, ",", ".", 1)
	}
	if d.sawPoint && d.sawComma {
		return 0, errors.New("the numbers have both points and commas, so one may group thousands; save them without thousands separators")
	}
	return o.parseValue(cell)
}
