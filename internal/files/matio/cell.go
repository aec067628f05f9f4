package matio

import (
	"errors"
	"regexp"
	"strings"
	"unicode"
)

var (
	// missing matches what programs write in place of a value.
	missing = regexp.MustCompile(`(?i)^(na|n/a|null|none|missing|true|false|#(n/a|div/0!|value!|ref!|num!|name\?))$`)
	// numberStart matches a cell that was meant as a number, even if it is none.
	numberStart = regexp.MustCompile(`(?i)^[(\[]*[-+\x{2212}]?(\.?\d|(inf|infinity|nan|∞)$)`)
	date        = regexp.MustCompile(`^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}\b`)
	// digitsFirst matches names such as 10Y bond, 2nd, 18-24 and 09:30.
	digitsFirst = regexp.MustCompile(`^\d+([ _-]*\pL|[-:–]\d+$)`)
	// standIn matches what people write in place of a value: a dash, a word for no
	// bound, a number after a currency or a comparison, a formula, or its error.
	standIn = regexp.MustCompile(`(?i)^([-–—−?.*]{1,2}|\?+|…|\.\.\.|n\.a\.?|nil|tbd|(un|no )(bound|limit)(ed)?|[-+]?infinite|` +
		`[-+(]?[\p{Sc}<>≤≥~≈±'=][ =]?[-+]?[\d.,]+\)?|=\pL.*|#\pL+[!?])$`)
)

// isLabel reports whether a cell is text rather than an attempt at a number.
func isLabel(cell string) bool {
	return !numberStart.MatchString(cell) && !missing.MatchString(cell) || date.MatchString(cell) && !bareExponent.MatchString(cell)
}

// isDigitName reports whether a cell is a name that starts with a digit. Alone it
// could be a mistyped number, so the cells around it must show which it is.
func isDigitName(cell string) bool {
	if !digitsFirst.MatchString(cell) || complexPattern.MatchString(cell) || decimalComma.MatchString(cell) {
		return false
	}
	_, err := parseNumber(cell)
	return err != nil && !errors.Is(err, errTooLarge)
}

func isText(cell string) bool { return isLabel(cell) || isDigitName(cell) }

// isName reports whether a cell is text that names something, and stands for no value.
func isName(cell string) bool {
	return isText(cell) && !standIn.MatchString(cell) && strings.ContainsFunc(cell, func(c rune) bool { return unicode.IsLetter(c) || unicode.IsDigit(c) })
}

// isValue reports whether a cell holds a number, or something in place of one.
func isValue(cell string) bool { return !isText(cell) || standIn.MatchString(cell) }
