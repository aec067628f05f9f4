// Package cli holds what the commands varineq and perf have in common.
package cli

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// The exit codes.
const (
	ExitSolved      = 0
	ExitUnsolved    = 1
	ExitBadInput    = 2
	ExitInterrupted = 130
)

// Flags is a flag set whose help lists the flags in their order, in sections.
type Flags struct {
	set      *flag.FlagSet
	intro    string
	examples string
	help     []string
}

// NewFlags returns the flags of a command, whose help starts with intro and
// ends with examples.
func NewFlags(command, intro, examples string) *Flags {
	set := flag.NewFlagSet(command, flag.ContinueOnError)
	set.SetOutput(io.Discard)
	return &Flags{set: set, intro: intro, examples: examples}
}

// Section starts a section of the help.
func (f *Flags) Section(title string) { f.help = append(f.help, "", title) }

// Dashed returns a flag's name as the help spells it.
func Dashed(name string) string {
	if len(name) == 1 && name != "x" {
		return "-" + name
	}
	return "--" + name
}

// Func adds a flag. usage is its name and a word for its value.
func (f *Flags) Func(usage, help string, set func(value string) error) {
	name, _, _ := strings.Cut(usage, " ")
	f.set.Func(name, help, set)
	f.describe(usage, help)
}

func (f *Flags) describe(usage, help string) {
	const width = 25
	name, value, _ := strings.Cut(usage, " ")
	help = strings.ReplaceAll(help, "\n", "\n"+strings.Repeat(" ", width+3))
	f.help = append(f.help, fmt.Sprintf("  %-*s %s", width, Dashed(name)+" "+value, help))
}

// Bool adds a flag without a value.
func (f *Flags) Bool(target *bool, name, help string) {
	f.set.BoolVar(target, name, false, help)
	f.describe(name, help)
}

// String adds a flag whose value is not empty.
func (f *Flags) String(target *string, usage, help string) {
	f.Func(usage, help, func(value string) error {
		if *target = value; value == "" {
			return errors.New("it is empty")
		}
		return nil
	})
}

// Count adds a flag for a whole number that is at least least.
func (f *Flags) Count(target *int, least int, usage, help string) {
	f.Func(usage, help, func(value string) (err error) {
		*target, err = ParseCount(value, least)
		return err
	})
}

// ParseCount reads a whole number that is at least least, and may be written as 1e6.
func ParseCount(text string, least int) (int, error) {
	if count, err := strconv.Atoi(text); err == nil && count >= least {
		return count, nil
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || v != math.Trunc(v) || v < float64(least) || v > 1<<62 {
		return 0, fmt.Errorf("it must be a whole number, at least %d", least)
	}
	return int(v), nil
}

// Float adds a flag for a finite number that is not negative.
func (f *Flags) Float(target *float64, usage, help string) {
	f.Func(usage, help, func(value string) (err error) {
		if *target, err = strconv.ParseFloat(value, 64); err != nil || !(*target >= 0 && *target <= math.MaxFloat64) {
			return errors.New("it must be a finite number that is not negative")
		}
		return nil
	})
}

// Duration adds a flag for a positive time. A bare number is seconds.
func (f *Flags) Duration(target *time.Duration, usage, help string) {
	f.Func(usage, help, func(value string) (err error) {
		if *target, err = time.ParseDuration(value); err != nil {
			*target, err = time.ParseDuration(value + "s")
		}
		if err != nil || *target <= 0 {
			return errors.New("it must be a positive time, such as 30s or 2h")
		}
		return nil
	})
}

var sizePattern = regexp.MustCompile(`(?i)^([\d.e]+?)\s*([kmgt]?)(i?b)?$`)

// Bytes adds a flag for a size such as 512M or 4GiB. The units are powers of 1024.
func (f *Flags) Bytes(target *int64, usage, help string) {
	f.Func(usage, help, func(value string) error {
		if parts := sizePattern.FindStringSubmatch(strings.ToLower(value)); parts != nil {
			size, err := strconv.ParseFloat(parts[1], 64)
			if parts[2] != "" {
				size = math.Ldexp(size, 10*(1+strings.Index("kmgt", parts[2])))
			}
			if *target = int64(min(size, 1<<62)); err == nil && size >= 1 {
				return nil
			}
		}
		return errors.New("it must be a size, such as 512M or 4G")
	})
}

// Given reports whether the command line has set a flag.
func (f *Flags) Given(name string) (given bool) {
	f.set.Visit(func(g *flag.Flag) { given = given || g.Name == name })
	return given
}

var singleDash = regexp.MustCompile(`(flag|for|defined:|argument:) -([\w-]{2,})`)

// Parse reads the arguments. For --help it writes the help to out and returns
// flag.ErrHelp.
func (f *Flags) Parse(args []string, out io.Writer) error {
	switch err := f.set.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprintf(out, "%s\n%s\n\nExamples\n%s\n", f.intro, strings.Join(f.help, "\n"), f.examples)
		return err
	case err != nil:
		return fmt.Errorf("%s (see %s --help)", singleDash.ReplaceAllString(err.Error(), "$1 --$2"), f.set.Name())
	case f.set.NArg() > 0:
		return fmt.Errorf("unexpected argument %q; every value follows a flag (see %s --help)", f.set.Arg(0), f.set.Name())
	}
	return nil
}

var packageName = regexp.MustCompile(`\b(solvers|kernel|problems|sparse|simd|mpi): `)

// Fail reports an error in one line, unless it is flag.ErrHelp, and returns the exit code.
func Fail(stderr io.Writer, program string, err error) int {
	if errors.Is(err, flag.ErrHelp) {
		return ExitSolved
	}
	fmt.Fprintf(stderr, "%s: %s\n", program, strings.ReplaceAll(packageName.ReplaceAllString(err.Error(), ""), "\n", "; "))
	return ExitBadInput
}
