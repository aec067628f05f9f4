// Command varineq solves monotone variational inequalities from files or from
// built-in families. Run varineq --help for its use.
package main

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/varineq/varineq/cmd/internal/cli"
	"github.com/varineq/varineq/cmd/internal/job"
	"github.com/varineq/varineq/internal/host/comm"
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
	// neighbours is how many ranks share this machine's cores.
	neighbours int
}

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	p := process{stdout: os.Stdout, stderr: os.Stderr, neighbours: 1}
	leave, err := p.join()
	if err != nil {
		return cli.Fail(p.stderr, "varineq", err)
	}
	defer leave()
	if !job.Leads(p.world) {
		p.stdout, p.stderr = io.Discard, io.Discard
	}
	code, err := p.dispatch(args)
	if err != nil {
		return cli.Fail(p.stderr, "varineq", err)
	}
	return code
}

func (p process) dispatch(args []string) (code int, err error) {
	if len(args) == 0 {
		fmt.Fprint(p.stderr, overview)
		return cli.ExitBadInput, nil
	}
	switch command, flags := args[0], args[1:]; command {
	case "solve":
		return p.solve(flags)
	case "check":
		return p.check(flags)
	case "export":
		return cli.ExitSolved, p.export(flags)
	case "version", "--version", "-version":
		_, err = fmt.Fprintf(p.stdout, "varineq %s (%s, %s/%s, %s%s)\n", ownVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH, simd.Active(), buildNote)
	case "help", "--help", "-help", "-h":
		if command == "help" && len(flags) == 1 {
			return p.dispatch([]string{flags[0], "--help"})
		}
		_, err = fmt.Fprint(p.stdout, overview)
	default:
		err = fmt.Errorf("unknown command %q; the commands are solve, check, export, version", command)
	}
	return cli.ExitSolved, err
}

func ownVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}
