package matio

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unsafe"
)

// view returns text as a string that must not outlive a change to it.
func view(text []byte) string { return unsafe.String(unsafe.SliceData(text), len(text)) }

var (
	// respelling turns Fortran's exponent and the typographic signs into Go's.
	respelling = strings.NewReplacer("D", "e", "d", "e", "\u2212", "-", "∞", "inf")
	// bareExponent matches Fortran's 0.1000-100, where a third digit has pushed out the E.
	bareExponent   = regexp.MustCompile(`^([-+]?\d?\.\d+)([-+]\d{3})$`)
	complexPattern = regexp.MustCompile(`^\(?[-+]?[\d.][\d.eE+\- ]*(i|j|im)\)?$`)
)

var errTooLarge = errors.New("too large for a float64")

// parseNumber reads any float64, NaN included.
func parseNumber(text string) (float64, error) {
	v, err := strconv.ParseFloat(text, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		v, err = strconv.ParseFloat(respelling.Replace(text), 64)
	}
	if errors.Is(err, strconv.ErrSyntax) {
		v, err = strconv.ParseFloat(bareExponent.ReplaceAllString(text, "${1}e$2"), 64)
	}
	switch {
	case err == nil:
		return v, nil
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%s is %w", quote(text), errTooLarge)
	case complexPattern.MatchString(text):
		return 0, fmt.Errorf("%s is complex, and only real values are supported", quote(text))
	}
	return 0, fmt.Errorf("%s is not a number", quote(text))
}

// parseValue reads a number that may be an entry.
func (o *Options) parseValue(text string) (float64, error) {
	v, err := parseNumber(text)
	switch {
	case err != nil || o.allows(v):
		return v, err
	case math.IsNaN(v):
		return 0, errors.New("the value is NaN")
	}
	return 0, errors.New("the value is infinite, which only a bound may be")
}

// quote returns the start of text in quotes, for a message.
func quote(text string) string {
	const longest = 40
	if len(text) > longest {
		return strconv.Quote(text[:longest]) + "…"
	}
	return strconv.Quote(text)
}
