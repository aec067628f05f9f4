package matio

import (
	"math"
	"regexp"
	"slices"
)

// A spreadsheet's total is read like any other row, since a constraint on a sum
// looks just the same. These checks only warn of it.

var (
	totalName = regexp.MustCompile(`(?i)(^|\PL)((sub|grand|zwischen|gesamt)?(tota(l[es]?|ux|al)|sum(s|m?[ae])?|som(me)?)|(ins)?gesamt|razem|all|Σ|∑|итого|всего|合計|合计|总计|mean|average|avg|mittelwert|moyenne)($|\PL)`)
	yearName  = regexp.MustCompile(`^(19|20)\d\d$`)
)

// namedRow is a row whose label calls it a total.
type namedRow struct{ row, line int }

// mostTotals bounds the rows that are added up again.
const mostTotals = 100

// warnOfTotals looks for a row or a column that the others add up to.
func (r *delimitedReader) warnOfTotals() {
	const advice = "and is read as data; remove it if it is a spreadsheet's total"
	byRow := func(i, j int) float64 { return r.values[i*r.cols+j] }
	section := 0
	for _, t := range r.totals {
		// A total stands below all its terms, below a section of them, or above all.
		for _, terms := range [][2]int{{0, t.row}, {section, t.row}, {t.row + 1, r.rows}} {
			if summarizes(byRow, t.row, terms[0], terms[1], r.cols) {
				r.warn(t.line, "the row is the sum or the mean of others, "+advice)
				return
			}
		}
		section = t.row + 1
	}
	if r.Shape == AnyMatrix && isExactSum(byRow, r.rows-1, r.cols) {
		r.warn(r.lastLine, "the last row is the sum of the others, "+advice)
	}
	byColumn := func(j, i int) float64 { return byRow(i, j) }
	if last := len(r.header) - 1; last >= 0 && totalName.MatchString(r.header[last]) && summarizes(byColumn, r.cols-1, 0, r.cols-1, r.rows) {
		r.warn(r.first.line, "the last column is the sum or the mean of the others, "+advice)
	}
}

// summarizes reports whether row total is the sum or the mean of the rows from lo
// up to hi, as far as the few digits that a sheet shows can tell.
func summarizes(at func(i, j int) float64, total, lo, hi, cols int) bool {
	const shownPrecision = 0.01
	isSum, isMean, isZero := true, true, true
	for j := range cols {
		sum, size := 0.0, 0.0
		for i := lo; i < hi; i++ {
			sum, size = sum+at(i, j), size+math.Abs(at(i, j))
		}
		isSum = isSum && math.Abs(sum-at(total, j)) <= shownPrecision*size
		isMean = isMean && math.Abs(sum-float64(hi-lo)*at(total, j)) <= shownPrecision*size
		isZero = isZero && size == 0
	}
	return hi-lo > 1 && !isZero && (isSum || isMean)
}

// isExactSum reports whether the last row is the sum of the others, in too many
// terms for chance.
func isExactSum(at func(i, j int) float64, last, cols int) bool {
	const rounding = 1e-12
	additions := 0
	for j := range cols {
		sum, size := 0.0, 0.0
		for i := range last {
			if size > 0 && at(i, j) != 0 {
				additions++
			}
			sum, size = sum+at(i, j), size+math.Abs(at(i, j))
		}
		if !(math.Abs(sum-at(last, j)) <= rounding*size) {
			return false
		}
	}
	return last > 2 && cols > 1 && additions > 3
}

// warnOfYears looks for a header such as "plant,2030,2031", which reads as a row.
func (r *delimitedReader) warnOfYears() {
	cells := r.split(r.first.text)
	if r.header == nil && r.labelled && r.rows > 1 && r.cols > 1 && !slices.ContainsFunc(cells[1:], func(cell string) bool { return !yearName.MatchString(cell) }) {
		r.warn(r.first.line, "the row holds only years, and is read as data; remove it if it is a header")
	}
}
