package matio

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// namedHeader is the first line of a vector with names.
const namedHeader = "name,value"

// WriteNamedVector is WriteVector, but gives a .csv file a column with the names.
func WriteNamedVector(path string, names []string, v []float64) error {
	if format, _, _ := formatOf(path, vectorFormats); format != ".csv" {
		return WriteVector(path, len(v), slices.Values([][]float64{v}))
	}
	return writeFile(path, vectorFormats, func(e *encoder) {
		e.printf("%s\n", namedHeader)
		for i, name := range names {
			e.printf("%s,", inertCell(name))
			e.value(v[i], '\n')
		}
	})
}

// inertCell returns a CSV cell for a name. An apostrophe in front keeps a
// spreadsheet from running it as a formula, and a reader from skipping it as a comment.
func inertCell(name string) string {
	// Where the semicolon is the delimiter, a spreadsheet starts a new cell after one.
	name = formulaStart.ReplaceAllString(printable(name), "$1'$2")
	if strings.ContainsAny(name, `,;" `) {
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}

// formulaStart matches where inertCell puts an apostrophe, with one that may be there.
var formulaStart = regexp.MustCompile(`(^|;)'?([\s\x{a0}",]*[-=+@#%])`)

// VectorByName returns the vector in the order of names, which has its length. A
// table without labels is in that order already.
func (t *Table) VectorByName(names []string) ([]float64, error) {
	// A spreadsheet may keep or drop the apostrophes of inertCell.
	key := func(name string) string {
		return strings.TrimSpace(formulaStart.ReplaceAllString(printable(name), "$1$2"))
	}
	if len(t.labels) != len(names) || slices.EqualFunc(t.labels, names, func(a, b string) bool { return key(a) == key(b) }) {
		return t.Vector(), nil
	}
	rowOf := make(map[string]int, len(names))
	for row, label := range t.labels {
		rowOf[key(label)] = row
	}
	values := make([]float64, len(names))
	for i, name := range names {
		row, found := rowOf[key(name)]
		if !found {
			return nil, fmt.Errorf("no row is labelled %s", quote(name))
		}
		delete(rowOf, key(name))
		values[i] = t.dense[row]
	}
	return values, nil
}

// printable replaces control characters and invalid UTF-8.
func printable(name string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsControl(c) {
			return unicode.ReplacementChar
		}
		return c
	}, name)
}
