// Command varineq solves monotone variational inequalities from files or from
// built-in families. Run varineq --help for its use.
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/varineq/varineq/cmd/internal/cli"
	"github.com/varineq/varineq/cmd/internal/job"
	"github.com/varineq/varineq/internal/host/comm"
	"github.com/varineq/varineq/internal/host/launcher"
	"github.com/varineq/varineq/simd"
)

const overview = `varineq solves monotone variational inequalities: complementarity problems,
constrained quadratic programs, games and contact problems.

Commands
  solve     solve a problem from files, or a built-in one
  check     measure the residual and feasibility of anyone's solution
  export    write a built-in problem to files
  version   print the version (also --version)

Examples
  varineq solve
  varineq solve -M M.mtx -q q.mtx --out x.npy
  varineq check -M M.mtx -q q.mtx --x x.npy
  varineq export --problem obstacle --size 10000 -M M.npz -q q.npy

Run varineq COMMAND --help for the flags of a command.
`

// version is set by the release script.
var version string

// process is where a command runs. All ranks of an MPI job but the first are mute.
type process struct {
	stdout, stderr io.Writer
	world          comm.World // nil if there is one process
	// leave leaves the MPI job, and takes what recover returns. It is nil without one.
	leave func(recovered any)
}

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	p := &process{stdout: os.Stdout, stderr: os.Stderr}
	defer func() {
		if p.leave != nil {
			p.leave(recover())
		}
	}()
	code, err := p.dispatch(args)
	if err != nil {
		return cli.Fail(p.stderr, "varineq", err)
	}
	return code
}

// start joins the MPI job, if there is one. Help and the version do without, since
// on a cluster's login node MPI may be unable to start.
func (p *process) start() error {
	err := p.join()
	if !job.Leads(p.world) {
		p.stdout, p.stderr = io.Discard, io.Discard
	}
	return err
}

// helpOutput is where help and the version go, so that a job prints them once.
func (p *process) helpOutput() io.Writer {
	if launcher.Rank() > 0 {
		return io.Discard
	}
	return p.stdout
}

// parse reads a command's flags, and starts unless they ask for help.
func (p *process) parse(f *cli.Flags, args []string) error {
	err := f.Parse(args, p.helpOutput())
	if errors.Is(err, flag.ErrHelp) {
		return err
	}
	if err := p.start(); err != nil {
		return err
	}
	return comm.Agree(p.world, err)
}

func (p *process) dispatch(args []string) (code int, err error) {
	if len(args) == 0 {
		if err = p.start(); err == nil {
			fmt.Fprint(p.stderr, overview)
		}
		return cli.ExitBadInput, err
	}
	switch command, flags := args[0], args[1:]; command {
	case "solve":
		return p.solve(flags)
	case "check":
		return p.check(flags)
	case "export":
		return cli.ExitSolved, p.export(flags)
	case "version", "--version", "-version":
		_, err = fmt.Fprintf(p.helpOutput(), "varineq %s (%s, %s/%s, %s%s)\n", ownVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH, simd.Active(), buildNote())
	case "help", "--help", "-help", "-h":
		if command == "help" && len(flags) == 1 {
			return p.dispatch([]string{flags[0], "--help"})
		}
		_, err = fmt.Fprint(p.helpOutput(), overview)
	default:
		err = cmp.Or(p.start(), fmt.Errorf("unknown command %q; the commands are solve, check, export, version", command))
	}
	return cli.ExitSolved, err
}

func ownVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}
