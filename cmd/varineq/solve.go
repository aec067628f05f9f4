package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/varineq/varineq/cmd/internal/cli"
	"github.com/varineq/varineq/cmd/internal/job"
	"github.com/varineq/varineq/cmd/internal/monitor"
	"github.com/varineq/varineq/cmd/internal/report"
	"github.com/varineq/varineq/internal/host/comm"
	"github.com/varineq/varineq/internal/host/machine"
	"github.com/varineq/varineq/solvers"
)

const (
	solveIntro = `Usage: varineq solve [-M FILE -q FILE | --mps FILE | --problem NAME] [flags]

Solves a problem, by default the built-in obstacle. The exit code is 0 if it
converged, 1 if not, 2 for bad input and 130 after an interrupt.`

	solveExamples = `  varineq solve --problem obstacle --size 1000000
  varineq solve -M M.mtx -q q.mtx --tol 1e-9 --out x.csv
  varineq solve -M W.npz -q q.npy --set cones --mu mu.npy --json
  varineq solve -q c.csv -A A.csv --constraint-upper b.csv --multipliers y.csv
  varineq solve --gram B.mtx -q q.npy --out x.npy
  varineq solve --mps model.mps.gz --out x.csv
  varineq solve -M M.mtx.gz -q q.mtx --out x.npy --checkpoint-every 1m
  varineq solve -M M.mtx.gz -q q.mtx --out x.npy --x0 x.npy`
)

type solveCommand struct {
	*process
	spec        job.Spec
	settings    solvers.Settings
	outputs     job.Outputs
	json, quiet bool
	display     *monitor.Display
	recorder    *job.Recorder
}

func (c *solveCommand) configure(args []string) (err error) {
	f := cli.NewFlags("varineq solve", solveIntro, solveExamples)
	var solver cli.SolverFlags
	c.spec.Register(f)
	f.Section("Method")
	solver.Register(f)
	c.spec.RegisterGuides(f)
	var workers int
	f.Count(&workers, 0, "workers N", "cores to use (default all); changes no bit of the result")
	f.String(&c.spec.X, "x0 FILE", "the start (default 0, or a built-in problem's own)")
	f.String(&c.spec.Y, "y0 FILE", "the start of the multipliers (default 0)")
	f.Section("Output")
	c.outputs.Register(f)
	f.Bool(&c.json, "json", "print one JSON object in place of the summary")
	f.Bool(&c.quiet, "quiet", "show no progress")
	c.spec.RegisterLimits(f)
	if err := c.parse(f, args); err != nil {
		return err
	}
	c.settings, err = solver.Settings()
	c.settings.Workers = workers
	if err = cmp.Or(err, c.spec.Resolve(f), cli.CheckMethod(c.settings.Method), c.checkDistributed()); err == nil && job.Leads(c.world) {
		err = c.outputs.Check(&c.spec)
	}
	return comm.Agree(c.world, err)
}

func (c *solveCommand) checkDistributed() error {
	switch method := c.settings.Method; {
	case c.world == nil:
		return nil
	case method != "" && method != solvers.Auto && method != solvers.PRG && method != solvers.PRGAdaptive:
		return fmt.Errorf("method %s is not supported across MPI ranks; use auto, prg or prg-adaptive", method)
	case c.settings.Workers == 0:
		c.settings.Workers = machine.Cores()
	}
	return nil
}

func (p *process) solve(args []string) (code int, err error) {
	c := &solveCommand{process: p}
	if err := c.configure(args); err != nil {
		return 0, err
	}
	if !c.quiet && job.Leads(c.world) {
		c.display = monitor.New(c.stderr)
	}
	defer c.display.Clear()
	signals := watchSignals(c.stderr)
	defer signals.stop()

	var profiles cli.Profiles
	if job.Leads(c.world) {
		profiles.CPU = c.outputs.CPUProfile
	}
	stopProfile, err := profiles.Start()
	if err = comm.Agree(c.world, err); err != nil {
		return 0, err
	}
	j, err := c.spec.Load(c.world, c.display)
	if err != nil {
		return 0, err
	}
	c.recorder = c.outputs.Recorder(j, func(text string) {
		c.display.Clear()
		fmt.Fprintf(c.stderr, "varineq: %s\n", text)
	})
	j.Complete(&c.settings)
	c.settings.ProfileLabels = profiles.CPU != ""
	c.settings.Progress = func(state solvers.Progress) {
		c.recorder.Observe(state)
		c.display.Solving(state, c.settings.TimeLimit)
	}
	c.display.Stage("setting up")
	result, err := solvers.Solve(signals.solving(), j.F, j.Set, j.X, c.settings)
	if err != nil {
		return 0, err
	}
	c.display.Stage("writing")
	err = errors.Join(c.recorder.Finish(result), stopProfile())
	c.display.Clear()
	return cli.ExitCode(result.Status), comm.Agree(c.world, errors.Join(c.print(j, result), err))
}

func (c *solveCommand) print(j *job.Job, result solvers.Result) error {
	r := report.OfSolve(result, j.F, j.N)
	r.ReadSeconds, r.SetupSeconds = j.ReadTime.Seconds(), r.SetupSeconds+j.BuildTime.Seconds()
	r.Findings, r.Warnings = inOwnTerms(j, r.Findings), append(r.Warnings, j.Warnings...)
	if c.world == nil {
		r.Certificate = result.Certificate
	} else {
		r.Ranks, r.PeakBytes = c.world.Size(), int64(c.world.MaxOf(float64(r.PeakBytes)))
	}
	defer c.advise(r)
	if c.json {
		return report.JSON(c.stdout, r)
	}
	return c.summarize(j, r)
}
