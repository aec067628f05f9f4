package matio

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// textRow is a line that is neither empty nor a comment.
type textRow struct {
	line int
	text string
}

// delimitedReader reads a table of numbers. Titles and a header may stand above
// it, and an index or labels to its left.
type delimitedReader struct {
	*Options
	dialect
	layout
	text *lines

	first    textRow
	lastLine int
	rows     int
	cols     int
	values   []float64
	labels   []string
	totals   []namedRow
	// blankLine is the first line that is only "", as pandas writes a missing value.
	blankLine int
	warnings  []string
}

const (
	// sampleRows is how many rows the layout is told from, and titleRows how
	// many of them may come before the numbers.
	sampleRows = 64
	titleRows  = 32
)

func (in *input) readDelimited(text *lines) (*Table, error) {
	r := &delimitedReader{Options: &in.Options, text: text}
	sample, err := r.sample()
	if err != nil {
		return nil, err
	}
	for _, row := range r.settleLayout(sample) {
		if err := r.addRow(row); err != nil {
			return nil, err
		}
	}
	for {
		row, err := r.next()
		if errors.Is(err, io.EOF) {
			return r.finish()
		}
		if err == nil {
			err = r.addRow(row)
		}
		if err != nil {
			return nil, err
		}
	}
}

func (r *delimitedReader) next() (textRow, error) {
	for {
		line, err := r.text.next()
		if err != nil {
			return textRow{}, err
		}
		text := strings.TrimRight(view(line), " \r\x1a")
		content := strings.TrimLeft(text, " \t,;\"\u00a0")
		isComment := content != "" && (content[0] == '%' || content[0] == '#' && !missing.MatchString(content[:strings.IndexAny(content+",", ",; \t\"")]))
		if content != "" && !isComment {
			return textRow{r.text.number, text}, nil
		}
		if text == `""` && r.blankLine == 0 {
			r.blankLine = r.text.number
		}
	}
}

func (r *delimitedReader) sample() (rows []textRow, err error) {
	for size := 0; len(rows) < sampleRows && (size < blockLength || len(rows) < 3); {
		row, err := r.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		rows, size = append(rows, textRow{row.line, strings.Clone(row.text)}), size+len(row.text)
	}
	if len(rows) == 0 {
		return nil, errors.New("the file is empty")
	}
	return rows, nil
}

func (r *delimitedReader) addRow(row textRow) error {
	cells, skipped := r.split(row.text), 0
	if len(cells) < r.width && len(r.cells) >= r.width {
		cells = r.cells[:r.width] // the empty cells at its end are errors
	}
	if r.labelled && len(cells) > 0 {
		if (!r.anyLabel || len(cells) != r.width) && !isText(cells[0]) {
			return atLine(row.line, "the row starts with a number, but others start with a label or an empty cell")
		}
		if len(r.totals) < mostTotals && totalName.MatchString(cells[0]) {
			r.totals = append(r.totals, namedRow{r.rows, row.line})
		}
		if r.KeepLabels {
			r.labels = append(r.labels, strings.Clone(cells[0]))
		}
		cells, skipped = cells[1:], 1
	}
	if r.rows == 0 {
		r.first, r.cols = textRow{row.line, strings.Clone(row.text)}, len(cells)
	}
	if len(r.values)+len(cells) > cap(r.values) {
		if err := r.CheckMemory("the table", 16*float64(len(r.values)+len(cells))); err != nil {
			return &lineError{row.line, err}
		}
		r.values = slices.Grow(r.values, len(r.values)+len(cells))
	}
	for k, cell := range cells {
		v, err := r.number(r.Options, cell)
		if err != nil {
			return &lineError{row.line, fmt.Errorf("column %d: %w", k+1+skipped, err)}
		}
		r.values = append(r.values, v)
	}
	if len(cells) != r.cols {
		return atLine(row.line, "the row has %d values, but line %d has %d", len(cells), r.first.line, r.cols)
	}
	r.rows, r.lastLine = r.rows+1, row.line
	return nil
}

func (r *delimitedReader) warn(line int, text string) {
	r.warnings = append(r.warnings, atLine(line, "%s", text).Error())
}

// warnOfDoubts notes what was read in one of two possible ways.
func (r *delimitedReader) warnOfDoubts() {
	if r.doubtful.line > 0 {
		r.warn(r.doubtful.line, quote(r.doubtful.text)+" is skipped as a title; if it is a row, a cell is empty, missing or no number")
	}
	if r.blankLine > 0 && r.cols == 1 {
		r.warn(r.blankLine, "the empty cell is skipped")
	}
	if !r.KeepLabels { // a program's unknown may well be a total
		r.warnOfTotals()
	}
	r.warnOfYears()
}

var indexName = regexp.MustCompile(`(?i)^(|i|n|id|idx|index|row|no\.?|nr\.?|unnamed: 0)$`)

// finish drops a numbered header or index, where the file or the shape shows one.
func (r *delimitedReader) finish() (*Table, error) {
	ambiguous := func(what string) (*Table, error) { return nil, atLine(r.first.line, "%s", what) }
	indexed := !r.labelled && r.cols > 1 && isCounting(r.rows, func(i int) float64 { return r.values[i*r.cols] })
	marked := len(r.header) == r.cols && r.cols > 1 && (r.header[0] == "" || indexed && indexName.MatchString(r.header[0]))
	numbered := r.header == nil && r.rows > 1 && r.cols > 1 && r.values[0] == 0 && r.countsUp(r.split(r.first.text))
	switch {
	case r.cols == 0:
		return ambiguous("there are no numbers")
	case r.sawComma && !r.commaIsDecimal:
		return ambiguous("the commas could be decimal commas or group thousands; save the numbers with decimal points")
	case r.pairs && r.cols == 2 && !marked:
		return ambiguous("the commas could be decimal commas or separate two columns; save one column with decimal points")
	case marked && !r.labelled,
		indexed && r.Shape == Vector && r.cols == 2 && r.rows > 1,
		indexed && r.Shape == Square && r.cols == r.rows+1 && (r.rows > 2 || r.header != nil):
		r.dropColumn()
	case numbered && r.Shape == Square && r.rows == r.cols+1:
		r.values, r.rows = r.values[r.cols:], r.rows-1
	case r.Shape == AnyMatrix && (indexed && r.rows > 2 && (r.header != nil || r.sawPoint) && !strings.Contains(r.split(r.first.text)[0], ".") || numbered && r.cols > 2 && r.sawPoint):
		return ambiguous("the first row or column counts up, and could be an index or data; remove an index, or write data with decimal points")
	}
	r.warnOfDoubts()
	if err := r.admit(r.rows, r.cols, 0); err != nil {
		return nil, WithWarnings(err, r.warnings)
	}
	return &Table{Rows: r.rows, Cols: r.cols, Warnings: r.warnings, labels: r.labels, dense: r.values}, nil
}

func (r *delimitedReader) dropColumn() {
	for i := range r.rows {
		copy(r.values[i*(r.cols-1):], r.values[i*r.cols+1:(i+1)*r.cols])
	}
	r.cols--
	r.values = r.values[:r.rows*r.cols]
}
