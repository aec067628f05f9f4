package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strconv"

	"github.com/varineq/varineq/cmd/internal/chart"
	"github.com/varineq/varineq/cmd/internal/cli"
	"github.com/varineq/varineq/solvers"
)

var intros = map[string]string{
	"run": `Usage: perf run --problem NAME [flags]

Solves a built-in problem. --method, --size and --workers take lists, to be run
side by side. The exit code is 0 if every solve converged, and 1 if not.`,
	"scale": `Usage: perf scale --problem NAME [flags]

Times iterations over lists of sizes, workers and methods. By default it runs 200
iterations on 1e4 to 1e7 unknowns, on one worker and on all.`,
}

var examples = map[string]string{
	"run": `  perf run --problem hphard --method auto,prg-adaptive,egm --repeat 5 --plot race.svg
  perf run --problem kojima-shindo --method prg-adaptive --start 0.5,0.5,2,1 --stop paper --tol 1e-3
  perf run --problem sun --size 1e7 --cpuprofile cpu.pprof && go tool pprof -tags cpu.pprof`,
	"scale": `  perf scale --problem obstacle --method prg,auto --size 1e5,1e6,1e7 --workers 1,2 --plot scale.png`,
}

// plan is what perf run or perf scale is asked to measure.
type plan struct {
	scale          bool
	problem        cli.BuiltIn
	sizes, workers []int
	methods        []solvers.Method
	settings       solvers.Settings
	start          []float64
	repeat         int
	profiles       cli.Profiles
	plot           string
	output
}

func counts(f *cli.Flags, target *[]int, least int, usage, help string) {
	f.Func(usage, help, func(value string) error {
		*target = nil
		for _, item := range list[string](value) {
			count, err := cli.ParseCount(item, least)
			if *target = append(*target, count); err != nil {
				return err
			}
		}
		if *target == nil {
			return errors.New("it is empty")
		}
		return nil
	})
}

func (p *plan) register(f *cli.Flags, solver *cli.SolverFlags) {
	f.Section("Problem")
	p.problem.RegisterName(f)
	counts(f, &p.sizes, 1, "size N,N", "its numbers of unknowns")
	f.Func("start 1,1,1,1", "the start, or one value for all of it", func(value string) error {
		for _, item := range list[string](value) {
			v, err := strconv.ParseFloat(item, 64)
			if p.start = append(p.start, v); err != nil {
				return fmt.Errorf("%q is not a number", item)
			}
		}
		return nil
	})
	f.Section("Method")
	solver.Register(f)
	counts(f, &p.workers, 0, "workers N,N", "cores to use")
	f.Func("stop RULE", "residual (default), or paper, for which --tol is its ε", func(value string) error {
		if p.settings.Stop = solvers.StopRule(slices.Index([]string{"residual", "paper"}, value)); p.settings.Stop < 0 {
			return errors.New("it must be residual or paper")
		}
		return nil
	})
	f.Count(&p.repeat, 1, "repeat N", "solve N times, for the median and the spread")
	f.Section("Output")
	p.output.register(f)
	f.String(&p.plot, "plot FILE", "draw the result as .svg, .png or .pdf")
	f.String(&p.profiles.CPU, "cpuprofile FILE", "with the label phase: product, projection or rest")
	f.String(&p.profiles.Heap, "memprofile FILE", "a heap profile")
	f.String(&p.profiles.Trace, "trace FILE", "an execution trace")
}

func parsePlan(command string, args []string, stdout io.Writer) (*plan, error) {
	p := &plan{scale: command == "scale", sizes: []int{0}, workers: []int{0}, repeat: 1}
	if p.scale {
		p.sizes, p.workers = []int{1e4, 1e5, 1e6, 1e7}, slices.Compact([]int{1, runtime.GOMAXPROCS(0)})
	}
	var solver cli.SolverFlags
	f := cli.NewFlags("perf "+command, intros[command], examples[command])
	p.register(f, &solver)
	if err := cmp.Or(f.Parse(args, stdout), p.check()); err != nil {
		return nil, err
	}
	settings, err := solver.Settings()
	settings.Stop, settings.ProfileLabels = p.settings.Stop, p.profiles.CPU != ""
	if p.scale && !f.Given("tol") && !f.Given("abs-tol") {
		settings.Tol, settings.MaxIter = solvers.NoTol, cmp.Or(settings.MaxIter, 200)
	}
	p.settings, p.problem.Name = settings, cmp.Or(p.problem.Name, "obstacle")
	if p.methods = list[solvers.Method](string(settings.Method)); p.methods == nil {
		p.methods = []solvers.Method{solvers.Auto}
	}
	for _, method := range p.methods {
		err = cmp.Or(err, cli.CheckMethod(method))
	}
	if p.plot != "" {
		err = cmp.Or(err, chart.CheckPath(p.plot))
	}
	return p, err
}
