// Command perf measures varineq. Run perf --help for its use.
package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/varineq/varineq/bench"
	"github.com/varineq/varineq/cmd/internal/cli"
	"github.com/varineq/varineq/solvers"
)

const overview = `perf measures varineq.

Commands
  run       solve one problem with one method or several, with profiles and plots
  scale     the same over sizes and numbers of workers
  paper     reproduce the tables of Malitsky (2015)
  auto      count the values of F that the methods need on hard problems
  mps       solve a folder of linear and quadratic programs, beside Clp
  kernels   time each vector loop on each instruction set
  peers     time varineq beside C, OpenBLAS, Eigen, SciPy, gonum, PETSc, CHOLMOD and Siconos

Run perf COMMAND --help for the flags of a command.
`

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

func run(args []string, stdout, stderr io.Writer) (code int) {
	if len(args) == 0 {
		fmt.Fprint(stderr, overview)
		return cli.ExitBadInput
	}
	var err error
	switch command, flags := args[0], args[1:]; command {
	case "run", "scale":
		code, err = measureSolves(context.Background(), command, flags, stdout)
	case "paper", "auto", "mps", "kernels", "peers":
		err = experiment(command, flags, stdout)
	case "help", "--help", "-help", "-h":
		_, err = fmt.Fprint(stdout, overview)
	default:
		err = fmt.Errorf("unknown command %q; the commands are run, scale, paper, auto, mps, kernels, peers", command)
	}
	if err != nil {
		return cli.Fail(stderr, "perf", err)
	}
	return code
}

func experiment(command string, args []string, stdout io.Writer) (err error) {
	var (
		out                 output
		data, methods, only string
		solver              cli.SolverFlags
	)
	f := cli.NewFlags("perf "+command, "Usage: perf "+command+" [flags]", "  perf "+command+" --csv")
	f.Section("Flags")
	out.register(f)
	switch command {
	case "auto":
		f.String(&data, "data DIR", "the public test data (default $VARINEQ_TESTDATA)")
		f.String(&methods, "method A,B", "default auto,prg-adaptive,prg,frb,agraal")
	case "mps":
		f.String(&data, "data DIR", "a folder of .mps and .qps files, which may be compressed")
		solver.Register(f)
	case "peers":
		f.String(&only, "only A,B", "of stencil, diagonals, scattered, iterations, dense, cache, simplex,\nclamp, solve, factor, transport, contact, grains, membrane, mesh,\nrock, beam, geometric and grids (default all, which takes some minutes)")
	}
	if err := cmp.Or(f.Parse(args, stdout), out.check()); err != nil {
		return err
	}
	tables := make([]bench.Table, 1)
	switch command {
	case "paper":
		tables, err = bench.Paper()
	case "auto":
		tables[0], err = bench.Evaluations(cmp.Or(data, os.Getenv("VARINEQ_TESTDATA")), list[solvers.Method](cmp.Or(methods, "auto,prg-adaptive,prg,frb,agraal")))
	case "mps":
		var settings solvers.Settings
		if settings, err = solver.Settings(); err == nil {
			tables[0], err = bench.Programs(data, settings)
		}
	case "kernels":
		tables[0], err = bench.Kernels()
	case "peers":
		tables[0], err = bench.Peers(list[string](only))
	}
	if err != nil {
		return err
	}
	return out.write(stdout, map[string]any{"tables": tables}, tables...)
}

// list splits a flag's value at its commas.
func list[S ~string](value string) (items []S) {
	for item := range strings.FieldsFuncSeq(value, func(c rune) bool { return c == ',' || c == ' ' }) {
		items = append(items, S(item))
	}
	return items
}
