package mps

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/varineq/varineq/internal/files/matio"
	"github.com/varineq/varineq/internal/triplet"
)

type section int

const (
	noSection section = iota
	nameSection
	senseSection
	objectiveNameSection
	rowsSection
	columnsSection
	rhsSection
	rangesSection
	boundsSection
	triangleSection // one triangle of Q
	matrixSection   // all of Q
	endSection
)

var sections = map[string]section{
	"NAME": nameSection, "OBJSENSE": senseSection, "OBJSENS": senseSection, "OBJNAME": objectiveNameSection,
	"ROWS": rowsSection, "COLUMNS": columnsSection, "RHS": rhsSection, "RANGES": rangesSection, "BOUNDS": boundsSection,
	"QUADOBJ": triangleSection, "QSECTION": triangleSection, "QMATRIX": matrixSection, "ENDATA": endSection,
}

// unsupported says what the sections of other kinds of program hold.
var unsupported = map[string]string{
	"QCMATRIX": "quadratic constraints", "CSECTION": "conic constraints", "SOS": "special ordered sets", "SETS": "special ordered sets",
	"INDICATORS": "indicator constraints", "GENCONS": "general constraints", "PWLOBJ": "piecewise linear objectives",
	"LAZYCONS": "lazy constraints", "USERCUTS": "cuts",
}

type row struct {
	name             string
	kind             byte
	rhs, span        float64
	hasRHS, hasRange bool
}

type column struct {
	name         string
	lower, upper float64
	hasLower     bool
}

// What reading takes, with the program that is made of it.
const (
	bytesPerName  = 200
	bytesPerEntry = 64
)

// reader gathers the lines of a file, and at their end makes the program.
type reader struct {
	limits         matio.Limits
	bytes, checked float64
	program        *Program

	section  section
	words    []string
	card     card
	fixed    bool // a line has made sense only in the fixed format
	integers bool // the columns lie between markers

	rows                  []row
	columns               []column
	rowIndex, columnIndex map[string]int
	objectiveName         string
	vectors               map[section]string // the first name in RHS, RANGES and BOUNDS
	// linear holds the entries of all rows, and the others those of Q.
	linear, triangle, matrix triplet.List
}

func newReader(limits matio.Limits) *reader {
	limits.Resolve()
	return &reader{limits: limits, program: &Program{}, rowIndex: map[string]int{}, columnIndex: map[string]int{}, vectors: map[section]string{}}
}

// Line implements matio.Scanner.
func (r *reader) Line(line string) error {
	const mostFields = 1000
	if strings.HasPrefix(line, "*") {
		return nil
	}
	r.words = r.words[:0]
	for word := range strings.FieldsSeq(line) {
		if r.words = append(r.words, word); len(r.words) > mostFields {
			return fmt.Errorf("the line has over %d fields", mostFields)
		}
	}
	if len(r.words) == 0 {
		return nil
	}
	if isHeader, err := r.readHeader(line); isHeader {
		return err
	}
	switch r.section {
	case endSection:
		return nil
	case noSection, nameSection:
		return fmt.Errorf("%s is not a section of an MPS file", matio.Quote(r.words[0]))
	case senseSection, objectiveNameSection:
		return r.setArgument(strings.TrimSpace(line))
	}
	if err := r.readCard(line); err != nil {
		return err
	}
	if err := r.addCard(); err != nil {
		return err
	}
	return r.checkMemory()
}

// readHeader starts a section if the line names one. Rows and columns may have
// the names of sections, and the free format need not indent its data.
func (r *reader) readHeader(line string) (isHeader bool, err error) {
	word, count := r.words[0], len(r.words)
	if count > 1 && !strings.HasPrefix(line, word) && r.section != noSection {
		return false, nil
	}
	keyword := strings.ToUpper(word)
	next, known := sections[keyword]
	switch what := unsupported[keyword]; {
	case count > 2 && r.section >= rowsSection && r.section != endSection:
		return false, nil
	case what != "":
		return true, fmt.Errorf("the section %s holds %s, which are not supported", keyword, what)
	case !known && count == 1 && r.section >= rowsSection && r.section != endSection && strings.HasPrefix(line, word):
		return true, fmt.Errorf("%s is not a section of an MPS file, or the file is truncated", matio.Quote(word))
	case !known:
		return false, nil
	case next == rowsSection && len(r.columns) > 0:
		return true, errors.New("ROWS comes after COLUMNS; a file may hold only one program")
	}
	r.section = next
	argument := strings.TrimSpace(strings.TrimSpace(line)[len(word):])
	if argument == "" {
		return true, nil
	}
	if keyword == "QSECTION" {
		if i, known := r.rowIndex[argument]; !known || i != r.objective() {
			return true, fmt.Errorf("QSECTION is for %s, which is not the objective; quadratic constraints are not supported", matio.Quote(argument))
		}
	}
	return true, r.setArgument(argument)
}

// setArgument takes what follows a header, on its line or the next.
func (r *reader) setArgument(argument string) error {
	switch r.section {
	case nameSection:
		r.program.Name = strings.Clone(argument)
	case objectiveNameSection:
		r.objectiveName = strings.Clone(argument)
	case senseSection:
		switch strings.ToUpper(strings.Fields(argument)[0]) {
		case "MAX", "MAXIMIZE", "MAXIMISE":
			r.program.Maximize = true
		case "MIN", "MINIMIZE", "MINIMISE":
			r.program.Maximize = false
		default:
			return fmt.Errorf("OBJSENSE is %s; it must be MIN or MAX", matio.Quote(argument))
		}
	}
	return nil
}

// objective returns the objective's row, or −1 if there is none.
func (r *reader) objective() int {
	return slices.IndexFunc(r.rows, func(row row) bool {
		return row.kind == 'N' && (r.objectiveName == "" || row.name == r.objectiveName)
	})
}

func (r *reader) checkMemory() error {
	if r.bytes += bytesPerEntry * float64(len(r.card.entries)); r.bytes <= r.checked {
		return nil
	}
	if len(r.rows)+len(r.columns) > math.MaxInt32/2 {
		return errors.New("there are more than 2^30 rows and columns")
	}
	r.checked = 1.01 * r.bytes
	return r.limits.CheckMemory("the program up to here", r.bytes)
}

// keep returns a copy of a name that outlives its line.
func (r *reader) keep(name string) string {
	r.bytes += bytesPerName + float64(len(name))
	return strings.Clone(name)
}

func (r *reader) addCard() error {
	switch r.section {
	case rowsSection:
		return r.addRow()
	case columnsSection:
		return r.addColumn()
	case triangleSection:
		return r.addQuadratic(&r.triangle)
	case matrixSection:
		return r.addQuadratic(&r.matrix)
	}
	switch {
	case !r.isFirstVector():
		return nil
	case r.section == boundsSection:
		return r.addBound()
	}
	return r.addSides()
}

func (r *reader) addRow() error {
	c := &r.card
	if len(c.kind) != 1 || !strings.Contains("NELG", c.kind) {
		return fmt.Errorf("the row's type is %s; it must be N, E, L or G", matio.Quote(c.kind))
	}
	if _, known := r.rowIndex[c.name]; known {
		return fmt.Errorf("there are two rows named %s", matio.Quote(c.name))
	}
	name := r.keep(c.name)
	r.rowIndex[name] = len(r.rows)
	r.rows = append(r.rows, row{name: name, kind: c.kind[0]})
	return nil
}

func notContinuous(name, kind string) error {
	return fmt.Errorf("the column %s is %s, and only continuous ones are supported", matio.Quote(name), kind)
}

func (r *reader) addColumn() error {
	c := &r.card
	switch {
	case c.kind == "'INTORG'" || c.kind == "'INTEND'":
		r.integers = c.kind == "'INTORG'"
		return nil
	case c.kind != "":
		return fmt.Errorf("the marker %s is not supported", matio.Quote(c.kind))
	case r.integers:
		return notContinuous(c.name, "integer")
	}
	j, known := r.columnIndex[c.name]
	if !known {
		name := r.keep(c.name)
		j, r.columnIndex[name] = len(r.columns), len(r.columns)
		r.columns = append(r.columns, column{name: name, upper: math.Inf(1)})
	}
	for _, e := range c.entries {
		if e.value != 0 {
			r.linear.Add(e.index, j, e.value)
		}
	}
	return c.checkFinite()
}

func (r *reader) addQuadratic(list *triplet.List) error {
	j, known := r.columnIndex[r.card.name]
	if !known {
		return fmt.Errorf("the column %s is not in COLUMNS", matio.Quote(r.card.name))
	}
	for _, e := range r.card.entries {
		if e.value != 0 {
			list.Add(e.index, j, e.value)
		}
	}
	return r.card.checkFinite()
}

func (c *card) checkFinite() error {
	if slices.ContainsFunc(c.entries, func(e entry) bool { return math.IsInf(e.value, 0) }) {
		return errors.New("the value is infinite, which only a bound may be")
	}
	return nil
}

// isFirstVector reports whether the card belongs to its section's first vector.
// The others are alternatives, which a solver is free to pass over.
func (r *reader) isFirstVector() bool {
	name := r.card.name
	first := r.vectors[r.section]
	if first == "" {
		r.vectors[r.section] = strings.Clone(name)
	} else if name != "" && name != first {
		r.warn("RHS, RANGES or BOUNDS holds several vectors, of which only the first is read")
		return false
	}
	return true
}

func (r *reader) warn(warning string) {
	if !slices.Contains(r.program.Warnings, warning) {
		r.program.Warnings = append(r.program.Warnings, warning)
	}
}

// addSides takes a line of RHS or RANGES.
func (r *reader) addSides() error {
	for _, e := range r.card.entries {
		row := &r.rows[e.index]
		value, isSet := &row.rhs, &row.hasRHS
		if r.section == rangesSection {
			value, isSet = &row.span, &row.hasRange
		}
		if *isSet && *value != e.value {
			return fmt.Errorf("the row %s already has the value %v in this section", matio.Quote(row.name), *value)
		}
		*value, *isSet = e.value, true
	}
	return nil
}

func (r *reader) addBound() error {
	e := r.card.entries[0]
	c, inf := &r.columns[e.index], math.Inf(1)
	switch r.card.kind {
	case "UP":
		c.upper = e.value
	case "PL":
		c.upper = inf
	case "LO":
		c.lower, c.hasLower = e.value, true
	case "MI":
		c.lower, c.hasLower = -inf, true
	case "FX":
		c.lower, c.upper, c.hasLower = e.value, e.value, true
	case "FR":
		c.lower, c.upper, c.hasLower = -inf, inf, true
	case "BV", "LI", "UI", "SI":
		return notContinuous(c.name, "integer")
	case "SC":
		return notContinuous(c.name, "semi-continuous")
	default:
		return fmt.Errorf("the bound's type is %s; it must be UP, LO, FX, FR, MI or PL", matio.Quote(r.card.kind))
	}
	return nil
}
