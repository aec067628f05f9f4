// Package monitor shows the progress of a long run.
package monitor

import (
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/varineq/varineq/internal/host/machine"
	"github.com/varineq/varineq/solvers"
)

// Display rewrites one line on a terminal, and elsewhere prints a line now and
// then. A nil Display shows nothing.
type Display struct {
	out      io.Writer
	width    func() int // nil unless out is a terminal
	interval time.Duration
	next     time.Time
	shown    int // the length of the line on the terminal

	start float64 // the first residual
	// The rate of convergence is taken since older, which trails at about half
	// of the elapsed time.
	older, newer point
}

type point struct {
	elapsed    time.Duration
	iterations int
	residual   float64
}

// New returns a Display that writes to out.
func New(out io.Writer) *Display {
	d := &Display{out: out, interval: 2 * time.Second}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		d.interval = 125 * time.Millisecond
		d.width = func() int {
			if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
				return width
			}
			return 80
		}
	}
	d.next = time.Now().Add(d.interval)
	return d
}

func (d *Display) due() bool { return d != nil && !time.Now().Before(d.next) }

func (d *Display) show(fraction float64, text string) {
	const barWidth, longestInterval = 10, time.Minute
	if d.width == nil {
		fmt.Fprintln(d.out, text)
		d.interval = min(d.interval+d.interval/8, longestInterval)
	} else {
		if fraction >= 0 {
			done := int(min(fraction, 1) * barWidth)
			text = "[" + strings.Repeat("#", done) + strings.Repeat("-", barWidth-done) + "] " + text
		}
		line := []rune(text)
		line = line[:min(len(line), d.width()-1)]
		fmt.Fprintf(d.out, "\r%-*s", d.shown, string(line))
		d.shown = len(line)
	}
	d.next = time.Now().Add(d.interval)
}

// Clear removes the line from a terminal.
func (d *Display) Clear() {
	if d != nil && d.shown > 0 {
		fmt.Fprintf(d.out, "\r%*s\r", d.shown, "")
		d.shown = 0
	}
}

// Stage says, on a terminal, what is going on that reports no progress.
func (d *Display) Stage(text string) {
	if d != nil && d.width != nil {
		d.show(-1, text)
	}
}

// Reading returns the function that shows how much of a file has been read.
func (d *Display) Reading(name string) func(done, total int64) {
	began := time.Now()
	return func(done, total int64) {
		if !d.due() || done == 0 {
			return
		}
		rate := float64(done) / time.Since(began).Seconds()
		text := fmt.Sprintf("reading %s: %s, %s/s", name, machine.Bytes(float64(done)), machine.Bytes(rate))
		if total > 0 {
			text += ", " + timeLeft(float64(total-done)/rate)
		}
		d.show(float64(done)/float64(total), text)
	}
}

// Solving shows the state of a solve that may take until limit, if that is not zero.
func (d *Display) Solving(p solvers.Progress, limit time.Duration) {
	if d == nil {
		return
	}
	now := point{p.Elapsed, p.Iterations, min(p.Estimate, p.Residual)}
	if p.Iterations == 0 {
		d.start, d.older, d.newer = now.residual, now, now
	}
	if now.elapsed > d.newer.elapsed*3/2 {
		d.older, d.newer = d.newer, now
	}
	if p.Iterations == d.older.iterations || !d.due() {
		return
	}
	seconds := (now.elapsed - d.older.elapsed).Seconds()
	left := math.Inf(1)
	// Below its target the residual tells nothing of the tests that still fail.
	if fall := math.Log(d.older.residual / now.residual); fall > 0 && now.residual > p.Target {
		left = seconds * math.Log(now.residual/p.Target) / fall
	}
	if limit > 0 {
		left = min(left, (limit - p.Elapsed).Seconds())
	}
	rate, digits := float64(p.Iterations-d.older.iterations)/seconds, 0
	if rate < 10 {
		digits = 2
	}
	d.show(max(math.Log(d.start/now.residual)/math.Log(d.start/p.Target), 0),
		fmt.Sprintf("iteration %d, residual %.1e of %.1e, %.*f it/s, %s", p.Iterations, now.residual, p.Target, digits, rate, timeLeft(left)))
}

func timeLeft(seconds float64) string {
	if !(seconds < 1e7) {
		return "time left unknown"
	}
	return "about " + (time.Duration(max(math.Ceil(seconds), 1)) * time.Second).String() + " left"
}
