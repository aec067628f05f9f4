package bench

import (
	"bytes"
	"embed"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/cpuid/v2"
)

//go:embed drivers
var driverSources embed.FS

// driver is a small program around a peer.
type driver struct {
	name, source string
	library      string // for pkg-config
	packages     string // of Debian, that it needs
	args         []string
	// header and link are those of a library that pkg-config does not know.
	header, link string
}

var (
	csrDriver    = driver{name: "C OpenMP CSR product", source: "csr.c", packages: "gcc"}
	eigenDriver  = driver{name: "Eigen product", source: "eigen.cpp", library: "eigen3", packages: "g++ pkg-config libeigen3-dev"}
	scipyDriver  = driver{name: "SciPy product", source: "scipy_product.py", packages: "python3-scipy"}
	dgemvDriver  = driver{name: "OpenBLAS dgemv", source: "dgemv.c", library: "openblas", packages: "gcc pkg-config libopenblas-dev"}
	dsymvDriver  = driver{name: "OpenBLAS dsymv", source: "dsymv.c", library: "openblas", packages: "gcc pkg-config libopenblas-dev"}
	condatDriver = driver{name: "Condat's algorithm", source: "condat.c", packages: "gcc"}
)

// petscDriver returns PETSc's reduced-space Newton method with a linear solver.
// Full steps and rough linear solves are its fastest settings on obstacle.
func petscDriver(name, linearSolver string) driver {
	return driver{
		name: "PETSc vinewtonrsls, " + name, source: "petsc.c", library: "PETSc ompi-c", packages: "gcc pkg-config libpetsc-real-dev",
		args: strings.Fields("-snes_type vinewtonrsls -snes_rtol 1e-6 -snes_stol 0 -snes_max_it 10000 -snes_linesearch_type basic " + linearSolver),
	}
}

// cholmodDriver returns CHOLMOD with one of the tasks "solve" and "fill".
func cholmodDriver(task string) driver {
	return driver{
		name: "CHOLMOD", source: "cholmod.c", library: "openblas", packages: "gcc pkg-config libopenblas-dev libsuitesparse-dev",
		header: "suitesparse/cholmod.h", link: "-lcholmod -lsuitesparseconfig", args: []string{task},
	}
}

var errMissing = errors.New("missing")

// workshop is a temporary folder in which drivers are built and run.
type workshop struct{ dir string }

func newWorkshop() (workshop, error) {
	dir, err := os.MkdirTemp("", "varineq-peers")
	if err != nil {
		return workshop{}, err
	}
	sources, err := fs.Sub(driverSources, "drivers")
	if err == nil {
		err = os.CopyFS(dir, sources)
	}
	return workshop{dir}, err
}

// put stores slices of numbers under their names.
func (w workshop) put(arrays map[string]any) error {
	for name, array := range arrays {
		raw, err := binary.Append(nil, binary.NativeEndian, array)
		if err == nil {
			err = os.WriteFile(filepath.Join(w.dir, name), raw, 0o600)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w workshop) execute(threads int, command ...string) (string, error) {
	cmd := exec.Command(command[0], command[1:]...)
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stderr = w.dir, &stderr
	// OpenBLAS picks its own best kernels.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OPENBLAS_") })
	cmd.Env = append(cmd.Env, fmt.Sprint("OMP_NUM_THREADS=", threads), fmt.Sprint("OPENBLAS_NUM_THREADS=", threads))
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %s", command[0], err, &stderr)
	}
	return string(out), nil
}

// build returns the command that runs d, or an error that says what to install.
func (w workshop) build(d driver) ([]string, error) {
	missing := fmt.Errorf("%w: apt-get install %s", errMissing, d.packages)
	if filepath.Ext(d.source) == ".py" {
		for _, python := range []string{"python3", "/usr/bin/python3"} {
			if _, err := w.execute(1, python, "-c", "import scipy"); err == nil {
				return []string{python, d.source}, nil
			}
		}
		return nil, missing
	}
	compiler := map[string]string{".c": "cc", ".cpp": "c++"}[filepath.Ext(d.source)]
	_, err := exec.LookPath(compiler)
	var flags string
	if err == nil && d.library != "" {
		flags, err = w.execute(1, "pkg-config", "--cflags", "--libs", d.library)
	}
	if err == nil && d.header != "" {
		_, err = w.execute(1, compiler, "-fsyntax-only", "-include", d.header, "-xc", os.DevNull)
	}
	if err != nil {
		return nil, missing
	}
	program := filepath.Join(w.dir, d.source+".bin")
	if _, err = os.Stat(program); err != nil {
		_, err = w.execute(1, append([]string{compiler, "-O3", "-march=native", "-fopenmp", "-DNDEBUG", "-o", program, d.source}, strings.Fields(d.link+" "+flags)...)...)
	}
	return append([]string{program}, d.args...), err
}

// run returns the seconds and the result of a driver on the arrays that were put.
func (w workshop) run(d driver, threads int) (seconds float64, result []float64, err error) {
	command, err := w.build(d)
	if err != nil {
		return 0, nil, err
	}
	seconds, result, err = w.measure(d, threads, command)
	// On a processor that is newer than itself, OpenBLAS would settle for AVX2.
	if err == nil && d.library == "openblas" && cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512VL, cpuid.AVX512BW, cpuid.AVX512DQ) {
		var wide float64
		wide, result, err = w.measure(d, threads, append([]string{"env", "OPENBLAS_CORETYPE=SkylakeX"}, command...))
		seconds = min(seconds, wide)
	}
	return seconds, result, err
}

func (w workshop) measure(d driver, threads int, command []string) (seconds float64, result []float64, err error) {
	printed, err := w.execute(threads, command...)
	if err != nil {
		return 0, nil, err
	}
	if seconds, err = strconv.ParseFloat(strings.TrimSpace(printed), 64); err != nil {
		return 0, nil, fmt.Errorf("%s: %w", d.name, err)
	}
	raw, err := os.ReadFile(filepath.Join(w.dir, "out"))
	if err != nil {
		return 0, nil, err
	}
	result = make([]float64, len(raw)/8)
	_, err = binary.Decode(raw, binary.NativeEndian, result)
	return seconds, result, err
}
