// Package scripttest runs the commands' end-to-end tests, which are testscript files.
package scripttest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/varineq/varineq/problems/matfile"
)

// Run runs the scripts in a folder, with these commands besides the usual ones:
//
//	exits CODE PROGRAM ARGS…     run a program, which must end with the code
//	json KEY=REGEXP…             stdout is one JSON object with such values
//	near FILE TOLERANCE VALUES…  the file holds the values, or those of a file
//	signals NAME CODE FILE PROGRAM ARGS…
//	                             like exits, and send INT, TERM or KILL once the file appears
func Run(t *testing.T, dir string, env ...string) {
	testscript.Run(t, testscript.Params{
		Dir: dir, RequireExplicitExec: true,
		Setup: func(e *testscript.Env) error {
			e.Vars = append(e.Vars, env...)
			return nil
		},
		Cmds: map[string]func(ts *testscript.TestScript, negated bool, args []string){
			"exits": exits, "json": checkJSON, "near": near,
			"signals": func(ts *testscript.TestScript, _ bool, args []string) { signals(ts, env, args) },
		},
	})
}

// MPIEnv returns the variables with which Open MPI runs any number of ranks on
// this machine alone, over the given transports, and gives up on a hang. MPICH
// keeps to shared memory.
func MPIEnv(transports string) []string {
	return []string{
		"OMPI_MCA_pml=ob1", "OMPI_MCA_btl=" + transports, "OMPI_MCA_btl_tcp_if_include=lo", "OMPI_MCA_oob_tcp_if_include=lo",
		"OMPI_MCA_rmaps_base_oversubscribe=1", "OMPI_MCA_hwloc_base_binding_policy=none", "OMPI_MCA_mpi_yield_when_idle=1",
		"OMPI_MCA_odls_base_sigkill_timeout=0", "OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", "MPIEXEC_TIMEOUT=300",
		"HYDRA_IFACE=lo", "UCX_TLS=self,sm",
	}
}

func checkExit(ts *testscript.TestScript, err error, want string) {
	code := 0
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != want {
		ts.Fatalf("the exit code is %d, want %s", code, want)
	}
}

func exits(ts *testscript.TestScript, _ bool, args []string) {
	checkExit(ts, ts.Exec(args[1], args[2:]...), args[0])
	if lines := strings.Count(ts.ReadFile("stderr"), "\n"); args[0] == "2" && args[1] != "mpirun" && lines != 1 {
		ts.Fatalf("the error has %d lines", lines)
	}
}

func signals(ts *testscript.TestScript, env, args []string) {
	cmd := exec.Command(args[3], args[4:]...)
	cmd.Env = append(os.Environ(), env...)
	var stdout, stderr bytes.Buffer
	cmd.Dir, cmd.Stdout, cmd.Stderr = ts.MkAbs("."), &stdout, &stderr
	ts.Check(cmd.Start())
	deadline := time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() })
	defer deadline.Stop()
	for range 6000 {
		if _, err := os.Stat(ts.MkAbs(args[2])); err == nil {
			break
		}
		time.Sleep(10 * time.Millisecond)
	}
	ts.Check(cmd.Process.Signal(map[string]os.Signal{"INT": os.Interrupt, "TERM": syscall.SIGTERM, "KILL": os.Kill}[args[0]]))
	err := cmd.Wait()
	fmt.Fprint(ts.Stdout(), &stdout)
	fmt.Fprint(ts.Stderr(), &stderr)
	checkExit(ts, err, args[1])
}

func checkJSON(ts *testscript.TestScript, _ bool, args []string) {
	var object map[string]json.RawMessage
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &object))
	for _, arg := range args {
		key, pattern, _ := strings.Cut(arg, "=")
		if value := strings.Trim(string(object[key]), `"`); !regexp.MustCompile("^(" + pattern + ")$").MatchString(value) {
			ts.Fatalf("%s is %q, want %s", key, value, pattern)
		}
	}
}

func near(ts *testscript.TestScript, _ bool, args []string) {
	got, err := matfile.ReadVector(ts.MkAbs(args[0]), matfile.Options{})
	ts.Check(err)
	tolerance, err := strconv.ParseFloat(args[1], 64)
	ts.Check(err)
	want, err := matfile.ReadVector(ts.MkAbs(args[2]), matfile.Options{})
	if errors.Is(err, os.ErrNotExist) {
		want, err = matfile.DecodeVector(strings.NewReader(strings.Join(args[2:], "\n")), matfile.Options{})
	}
	ts.Check(err)
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		ts.Fatalf("%s holds %.8g, want %.8g", args[0], got[:min(len(got), 10)], want[:min(len(want), 10)])
	}
}
