package matio

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// layout is where the numbers of a delimited text stand.
type layout struct {
	header []string
	width  int // the cells of a row, with its label
	// labelled means that the first cell of each row is text, or empty.
	labelled bool
	// anyLabel means that the labels are so plainly labels that one may be a number.
	anyLabel bool
	// pairs stays true while every row could be one number with a decimal comma.
	pairs bool
	// doubtful is a line that was skipped as a title, and could be a broken row.
	doubtful textRow
}

// settleLayout finds the delimiter, the labels and the header, and returns the other rows.
func (r *delimitedReader) settleLayout(sample []textRow) []textRow {
	if len(sample) > 1 && sample[0].text == namedHeader && endsInNumber(sample[1].text) {
		r.delimiter, r.header = ',', strings.Split(namedHeader, ",")
		r.width, r.labelled, r.anyLabel = len(r.header), true, true
		return sample[1:]
	}
	r.settleDelimiter(sample)
	r.settleLabels(sample)
	above := 0
	for ; above < min(len(sample)-1, titleRows) && r.isHeader(sample[above].text); above++ {
		r.header = slices.Clone(r.split(sample[above].text))
	}
	// A broken row is handed on, so that the error names its line and its cell.
	for above > 0 && r.isBrokenRow(sample[:above], len(sample)-above) {
		if above--; above == 0 {
			r.header = nil
		}
	}
	return sample[above:]
}

func endsInNumber(line string) bool {
	_, err := parseNumber(line[strings.LastIndexByte(line, ',')+1:])
	return err == nil
}

// surelyDecimal matches a line whose comma cannot separate two numbers.
var surelyDecimal = regexp.MustCompile(`^(-0,\d+|[-+]?\d+,(0\d+|\d{12,}|\d+[eE][-+]\d+))$`)

func (r *delimitedReader) settleDelimiter(sample []textRow) {
	last := sample[len(sample)-1].text
	r.delimiter = delimiterOf(last)
	numeric := slices.DeleteFunc(slices.Clone(sample), func(row textRow) bool { return isText(strings.TrimLeft(row.text, " \t\"")) })
	if r.delimiter == ' ' && len(numeric) > 0 {
		r.delimiter = delimiterOf(numeric[0].text) // the last row may be the broken one
	}
	if r.delimiter == ' ' && len(numeric) == 0 && commasSeparate(sample) {
		r.delimiter = ','
	}
	all := func(test func(row textRow) bool) bool {
		return !slices.ContainsFunc(numeric, func(row textRow) bool { return !test(row) })
	}
	r.pairs = r.delimiter == ',' && r.Shape == Vector && len(numeric) > 1 && all(func(row textRow) bool { return decimalComma.MatchString(row.text) })
	if r.pairs && !all(func(row textRow) bool { return strings.Contains(row.text, ",") && !surelyDecimal.MatchString(row.text) }) ||
		r.delimiter == ' ' && r.Shape == Vector && !all(func(row textRow) bool { return !strings.Contains(row.text, ",") }) {
		r.delimiter, r.pairs = ' ', false
	}
}

// commasSeparate reports whether other lines show that the commas of the last one
// separate cells. Alone, "bond 10,4" could be a label and a decimal comma.
func commasSeparate(sample []textRow) bool {
	commas := strings.Count(sample[len(sample)-1].text, ",")
	for _, row := range slices.Backward(sample) {
		if commas == 0 || strings.Count(row.text, ",") != commas {
			break
		}
		if delimiterOf(row.text) == ',' && !strings.Contains(row.text, ", ") {
			return true
		}
	}
	return false
}

// settleLabels takes the width from the last row that has a value. The first column
// holds labels if that row starts with one, or if most rows start with a name of their own.
func (r *delimitedReader) settleLabels(sample []textRow) {
	cells := r.split(sample[len(sample)-1].text)
	for k := len(sample) - 2; k >= 0 && !slices.ContainsFunc(cells, func(cell string) bool { return !isText(cell) }); k-- {
		cells = r.split(sample[k].text)
	}
	r.width = len(cells)
	if r.width < 2 {
		return
	}
	r.labelled = isLabel(cells[0]) && !isLabel(cells[1]) && (len(sample) > 1 || cells[0] == "" || r.Shape == Vector)
	names, numbers, rows := map[string]bool{}, 0, 0
	for _, row := range sample {
		if cells = r.split(row.text); len(cells) != r.width || isText(cells[1]) {
			continue
		}
		if rows++; isName(cells[0]) {
			names[cells[0]] = true
		} else if !missing.MatchString(cells[0]) {
			numbers++
		}
	}
	r.anyLabel = rows > 1 && len(names) > numbers && (len(names) > 1 || r.labelled)
	r.labelled = r.labelled || r.anyLabel
}

func (r *delimitedReader) isHeader(line string) bool {
	cells := r.split(line)
	if len(cells) == 0 {
		return false
	}
	// Names such as 1Y head the columns only if there are several, and no other header.
	names := cells
	if r.labelled {
		names = cells[1:]
	}
	if len(names) > 1 && len(r.header) != r.width && isText(cells[0]) && !slices.ContainsFunc(names, func(cell string) bool { return !isText(cell) }) {
		return true
	}
	if !isLabel(cells[0]) {
		return false
	}
	numbers := slices.ContainsFunc(cells[1:], func(cell string) bool { return !isLabel(cell) })
	// pandas numbers the columns above an empty corner.
	return !numbers || len(cells) != r.width || slices.ContainsFunc(cells[1:], isLabel) && cells[0] != "" && r.delimiter == ' ' ||
		r.countsUp(cells[1:]) && (!r.labelled || cells[0] == "") && r.header == nil
}

var looseNumber = regexp.MustCompile(`(^|[^\pL\p{Nd}^])\p{Nd}+([.,．]\p{Nd}+)?$`)

// isBrokenRow reports whether the last of the lines above the numbers is one of
// their rows with an empty or unreadable cell. If it cannot tell, it notes the line.
func (r *delimitedReader) isBrokenRow(above []textRow, rowsBelow int) bool {
	row, headers := above[len(above)-1], 0
	for _, earlier := range above[:len(above)-1] {
		if cells := r.split(earlier.text); len(cells) == r.width && isText(cells[r.width-1]) {
			headers++
		}
	}
	cells := r.split(row.text)
	padded, hasLabel := len(r.cells) >= r.width, r.labelled && cells[0] != ""
	if hasLabel {
		cells = cells[1:]
	}
	// One value stands for all unknowns, so no later check would miss a lost row.
	oneValueLeft := r.labelled && r.width == 2 && rowsBelow == 1
	switch {
	case slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && !isValue(cell) }):
		// A second header gives units, while a cell such as "about 5" was meant as a value.
		if hasLabel && headers > 0 && slices.ContainsFunc(cells, looseNumber.MatchString) {
			r.doubtful = row
		}
		return oneValueLeft && hasLabel && headers > 0 && r.delimiter != ' '
	case !hasLabel:
		// Above an empty corner stand the columns' numbers or their units.
		return cells[0] != "" || !r.labelled && !r.countsUp(cells[1:]) && len(cells) != r.width
	case padded && (headers == 1 || len(cells) == r.width-1), oneValueLeft && (padded || headers > 0):
		return true
	}
	if padded || headers > 0 || len(cells) > 0 && r.delimiter != ' ' {
		r.doubtful = row
	}
	return false
}

// countsUp reports whether the cells are 0, 1, 2, … or 1, 2, 3, …
func (r *delimitedReader) countsUp(cells []string) bool {
	return isCounting(len(cells), func(k int) float64 {
		if v, err := strconv.Atoi(cells[k]); err == nil {
			return float64(v)
		}
		return -1
	})
}

func isCounting(count int, at func(k int) float64) bool {
	for k := range count {
		if at(k) != at(0)+float64(k) {
			return false
		}
	}
	return count > 0 && (at(0) == 0 || at(0) == 1)
}
