package job

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/varineq/varineq/cmd/internal/monitor"
	"github.com/varineq/varineq/internal/files/matio"
)

// loader reads the files of a Spec.
type loader struct {
	*Spec
	display  *monitor.Display
	readTime time.Duration
	warnings []string
}

// raisedBy names the flag that raises each limit.
var raisedBy = map[error]string{
	matio.ErrMemoryLimit:    "--max-memory",
	matio.ErrLineLimit:      "--max-line",
	matio.ErrExpansionLimit: "--max-expanded",
}

func (l *loader) read(path string, opts matio.Options) (*matio.Table, error) {
	began := time.Now()
	opts.Limits, opts.Progress = l.Limits, l.display.Reading(matio.Name(path))
	table, err := matio.ReadFile(path, opts)
	l.readTime += time.Since(began)
	if err != nil {
		return nil, withRemedy(err)
	}
	for _, warning := range table.Warnings {
		l.warn(warning)
	}
	return table, nil
}

func (l *loader) warn(warning string) {
	if !slices.Contains(l.warnings, warning) { // a file may serve two flags
		l.warnings = append(l.warnings, warning)
	}
}

// withRemedy names the flag that raises the limit which err reports, if any.
func withRemedy(err error) error {
	for limit, flag := range raisedBy {
		if errors.Is(err, limit) {
			return fmt.Errorf("%w; %s raises it", err, flag)
		}
	}
	return err
}

// vector reads a vector of one of the lengths, or of any if none is given. why
// says where the first length comes from.
func (l *loader) vector(path string, allowInf bool, why string, lengths ...int) ([]float64, error) {
	opts := l.optionsForVector(why, lengths)
	opts.AllowInf = allowInf
	table, err := l.read(path, opts)
	if err != nil {
		return nil, err
	}
	return table.Vector(), nil
}

func (l *loader) optionsForVector(why string, lengths []int) matio.Options {
	return matio.Options{Shape: matio.Vector, CheckSize: func(rows, cols int) error {
		// A solve holds several vectors for each that it reads.
		const bytesPerUnknown = 40
		switch n := rows * cols; {
		case lengths != nil && !slices.Contains(lengths, n):
			return fmt.Errorf("the vector has %d entries, but %s", n, fmt.Sprintf(why, lengths[0]))
		case n == 0 && lengths == nil:
			return errors.New("the vector is empty")
		default:
			return l.Limits.CheckMemory(fmt.Sprintf("a problem with %d unknowns", n), bytesPerUnknown*float64(n))
		}
	}}
}

// values reads a V as vector does, or returns its one number, or else missing.
func (l *loader) values(flag, v string, missing float64, why string, lengths ...int) ([]float64, error) {
	number, isNumber := asNumber(v)
	switch {
	case v == "":
		return []float64{missing}, nil
	case math.IsNaN(number):
		return nil, fmt.Errorf("%s is NaN", flag)
	case isNumber:
		return []float64{number}, nil
	}
	if lengths != nil {
		lengths = append(lengths, 1)
	}
	values, err := l.vector(v, true, why, lengths...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	return values, nil
}

// repeatTo repeats values until there are n, which their number divides.
func repeatTo(values []float64, n int) []float64 {
	if len(values) == n {
		return values
	}
	return slices.Repeat(values, n/len(values))
}
