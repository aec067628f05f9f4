package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/varineq/varineq/bench"
	"github.com/varineq/varineq/cmd/internal/chart"
	"github.com/varineq/varineq/cmd/internal/cli"
	"github.com/varineq/varineq/cmd/internal/report"
	"github.com/varineq/varineq/internal/host/machine"
	"github.com/varineq/varineq/internal/timing"
	"github.com/varineq/varineq/problems"
	"github.com/varineq/varineq/solvers"
)

// measurement is one method on one size with one number of workers.
type measurement struct {
	report.Solve
	Problem          string  `json:"problem"`
	Repeats          int     `json:"repeats"`
	FastestSeconds   float64 `json:"solve_seconds_min"`
	SlowestSeconds   float64 `json:"solve_seconds_max"`
	IterationSeconds float64 `json:"iteration_seconds"`
	history          report.History
}

func measureSolves(ctx context.Context, command string, args []string, stdout io.Writer) (code int, err error) {
	p, err := parsePlan(command, args, stdout)
	if err != nil {
		return 0, err
	}
	stopProfiles, err := p.profiles.Start()
	if err != nil {
		return 0, err
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process
	all, err := p.measureAll(ctx)
	if err := cmp.Or(err, stopProfiles()); err != nil {
		return 0, err
	}
	for _, m := range all {
		if !p.scale || m.Status != solvers.IterationLimit {
			code = max(code, cli.ExitCode(m.Status))
		}
	}
	var object any = map[string]any{"runs": all}
	if len(all) == 1 && !p.scale {
		object = all[0]
	}
	return code, cmp.Or(p.write(stdout, object, p.tabulate(all)), p.draw(all))
}

func (p *plan) measureAll(ctx context.Context) (all []measurement, err error) {
	for _, p.problem.Size = range p.sizes {
		began := time.Now()
		problem, err := p.build()
		if err != nil {
			return nil, err
		}
		buildTime := time.Since(began)
		for _, p.settings.Method = range p.methods {
			for _, p.settings.Workers = range p.workers {
				m, err := p.measure(ctx, problem)
				m.ReadSeconds = buildTime.Seconds()
				if all = append(all, m); err != nil || ctx.Err() != nil {
					return all, err
				}
			}
		}
	}
	return all, nil
}

func (p *plan) build() (*problems.Problem, error) {
	debug.FreeOSMemory()
	problem, err := p.problem.Build()
	switch {
	case err != nil || p.start == nil:
		return problem, err
	case len(p.start) != 1 && len(p.start) != len(problem.Start):
		return nil, fmt.Errorf("--start has %d values, but there are %d unknowns", len(p.start), len(problem.Start))
	}
	problem.Start = slices.Repeat(p.start, len(problem.Start)/len(p.start))
	return problem, nil
}

func (p *plan) measure(ctx context.Context, problem *problems.Problem) (m measurement, err error) {
	settings := p.settings
	if p.plot != "" && !p.scale {
		settings.Progress = func(state solvers.Progress) {
			if state.Iterations == 0 {
				m.history = nil // of the repeat before
			}
			m.history.Observe(state)
		}
	}
	debug.FreeOSMemory()
	machine.ResetPeak()
	r, err := timing.Repeat(ctx, problem, settings, p.repeat)
	m.history.Finish(r.Last)
	m.Solve, m.Problem, m.Repeats = report.OfSolve(r.Result, problem.F, len(problem.Start)), problem.Name, p.repeat
	m.FastestSeconds, m.SlowestSeconds, m.IterationSeconds = r.Fastest.Seconds(), r.Slowest.Seconds(), m.SolveSeconds/float64(max(m.Iterations, 1))
	return m, err
}

func (p *plan) tabulate(all []measurement) bench.Table {
	t := bench.Table{
		Title:   fmt.Sprintf("%s, stored as %s, on %s; times are medians of %d", p.problem.Name, all[0].MatrixFormat, all[0].SIMD, p.repeat),
		Columns: strings.Fields("method n workers status iterations nf np residual setup_s solve_s spread_% iteration_us ns_per_unknown peak_MiB"),
	}
	for _, m := range all {
		t.Rows = append(t.Rows, strings.Fields(fmt.Sprintf("%s %d %d %s %d %d %d %.2e %.3g %.3g %.0f %.5g %.3g %d",
			m.Method, m.N, m.Workers, m.Status, m.Iterations, m.NF, m.NP, m.Residual, m.SetupSeconds, m.SolveSeconds,
			100*(m.SlowestSeconds-m.FastestSeconds)/m.SolveSeconds, 1e6*m.IterationSeconds, 1e9*m.IterationSeconds/float64(m.N), m.PeakBytes>>20)))
	}
	return t
}

func (p *plan) draw(all []measurement) error {
	switch {
	case p.plot == "":
		return nil
	case p.scale:
		return p.drawScaling(all)
	}
	names, histories := make([]string, len(all)), make([]report.History, len(all))
	for i, m := range all {
		names[i], histories[i] = string(m.Method), m.history
		if len(all) > len(p.methods) {
			names[i] += fmt.Sprintf(", n = %d, %d workers", m.N, m.Workers)
		}
	}
	return chart.WriteConvergence(p.plot, p.problem.Name, names, histories)
}

func (p *plan) drawScaling(all []measurement) error {
	lines := min(len(p.methods)*len(p.workers), len(all))
	speed := chart.Panel{Title: p.problem.Name, XLabel: "unknowns", YLabel: "ns per iteration and unknown", LogX: true, Lines: make([]chart.Line, lines)}
	memory := chart.Panel{Title: p.problem.Name, XLabel: "unknowns", YLabel: "peak MiB", LogX: true, LogY: true, Lines: make([]chart.Line, lines)}
	for i, m := range all {
		k, name := i%lines, fmt.Sprintf("%s, %d workers", m.Method, m.Workers)
		speed.Lines[k].Name, memory.Lines[k].Name = name, name
		speed.Lines[k].Add(float64(m.N), 1e9*m.IterationSeconds/float64(m.N))
		memory.Lines[k].Add(float64(m.N), float64(m.PeakBytes)/(1<<20))
	}
	return chart.Write(p.plot, speed, memory)
}
