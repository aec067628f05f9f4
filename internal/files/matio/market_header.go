package matio

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// marketHeader is what the banner and the size line of a Matrix Market file say.
type marketHeader struct {
	vector, array, pattern bool
	// mirror is the factor of the entry that each one off the diagonal implies
	// on the other side: 1, -1, or 0 for none.
	mirror     float64
	rows, cols int
	entries    int
	sizeLine   int
}

func readMarketHeader(text *lines) (*marketHeader, error) {
	var h *marketHeader
	for {
		line, err := text.next()
		if errors.Is(err, io.EOF) {
			return nil, atLine(text.number, "the file is truncated: it ends before the size line")
		}
		if err != nil {
			return nil, err
		}
		trimmed := strings.TrimSpace(view(line))
		switch {
		case trimmed == "" || h != nil && trimmed[0] == '%':
			continue
		case h == nil:
			h, err = parseBanner(trimmed)
		default:
			h.sizeLine = text.number
			err = h.parseSize(strings.Fields(trimmed))
		}
		if err != nil {
			return nil, &lineError{text.number, err}
		}
		if h.sizeLine > 0 {
			return h, nil
		}
	}
}

func parseBanner(line string) (*marketHeader, error) {
	words := strings.Fields(strings.ToLower(strings.TrimLeft(line, "%")))
	if len(words) == 0 || words[0] != "matrixmarket" {
		return nil, fmt.Errorf("the banner %s does not start with %%%%MatrixMarket", quote(line))
	}
	if len(words) != 5 {
		return nil, errors.New("the banner must name an object, a format, a field and a symmetry")
	}
	if words[3] == "complex" {
		return nil, errors.New("the matrix is complex, and only real values are supported")
	}
	for i, part := range []struct{ name, choices string }{
		{"object", "matrix, vector"},
		{"format", "coordinate, array"},
		{"field", "real, double, integer, unsigned-integer, pattern"},
		{"symmetry", "general, symmetric, skew-symmetric, hermitian"},
	} {
		if !slices.Contains(strings.Split(part.choices, ", "), words[i+1]) {
			return nil, fmt.Errorf("unknown %s %s in the banner; the choices are %s", part.name, quote(words[i+1]), part.choices)
		}
	}
	h := &marketHeader{vector: words[1] == "vector", array: words[2] == "array", pattern: words[3] == "pattern"}
	h.mirror = map[string]float64{"symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[words[4]]
	switch {
	case h.vector && h.mirror != 0:
		return nil, fmt.Errorf("a vector cannot be %s", words[4])
	case h.array && h.pattern:
		return nil, errors.New("an array cannot be a pattern")
	}
	return h, nil
}

func (h *marketHeader) parseSize(words []string) error {
	h.cols = 1
	targets := []*int{&h.rows}
	if !h.vector {
		targets = append(targets, &h.cols)
	}
	if !h.array {
		targets = append(targets, &h.entries)
	}
	if len(words) != len(targets) {
		return fmt.Errorf("the size line has %d fields, not %d", len(words), len(targets))
	}
	for i, word := range words {
		var err error
		if *targets[i], err = strconv.Atoi(word); err != nil || *targets[i] < 0 {
			return fmt.Errorf("the size %s is not a whole number from 0 to 2^63 − 1", quote(word))
		}
	}
	switch {
	case h.mirror != 0 && h.rows != h.cols:
		return fmt.Errorf("a %d×%d matrix cannot be symmetric", h.rows, h.cols)
	case h.array && h.mirror != 0:
		h.entries = h.rows * (h.rows + int(h.mirror)) / 2
	case h.array:
		h.entries = h.rows * h.cols // admit refuses a size for which this wraps
	}
	return nil
}

// indices returns how many indices stand before a value.
func (h *marketHeader) indices() int {
	switch {
	case h.array:
		return 0
	case h.vector:
		return 1
	}
	return 2
}

// bytes returns the memory that reading takes.
func (h *marketHeader) bytes() float64 {
	if h.array {
		return 16 * float64(h.rows) * float64(h.cols)
	}
	return sparseBytes(h.rows, float64(h.entries)*(1+h.mirror*h.mirror))
}
