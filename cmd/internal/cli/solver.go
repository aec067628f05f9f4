package cli

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/varineq/varineq/internal/host/isa"
	"github.com/varineq/varineq/problems"
	"github.com/varineq/varineq/simd"
	"github.com/varineq/varineq/solvers"
)

// BuiltIn selects a built-in problem.
type BuiltIn struct {
	Name string
	Size int
	Seed int
}

// Register adds the flags.
func (b *BuiltIn) Register(f *Flags) {
	b.RegisterName(f)
	f.Count(&b.Size, 1, "size N", "its number of unknowns, rounded to a grid where it has one")
}

// RegisterName adds the flags but for the size.
func (b *BuiltIn) RegisterName(f *Flags) {
	b.Seed = 1
	f.String(&b.Name, "problem NAME", "a built-in problem:\n"+Wrap(problems.Names()))
	f.Count(&b.Seed, 0, "seed S", "selects the instance of a random problem (default 1)")
}

// Build builds the problem.
func (b BuiltIn) Build() (*problems.Problem, error) {
	return problems.New(b.Name, b.Size, uint64(b.Seed))
}

// Wrap lists names for a flag's help, on several lines.
func Wrap[S ~string](names []S) string {
	var lines []string
	for part := range slices.Chunk(names, 5) {
		lines = append(lines, strings.Trim(fmt.Sprint(part), "[]"))
	}
	return strings.Join(lines, "\n")
}

// SolverFlags are the flags that become solvers.Settings.
type SolverFlags struct {
	settings solvers.Settings
	simd     string
	flags    *Flags
}

// RegisterTolerances adds the flags that define converged.
func (s *SolverFlags) RegisterTolerances(f *Flags) {
	s.flags = f
	f.Float(&s.settings.Tol, "tol X", "tolerance relative to the residual's scale (default 1e-6;\n0 runs to a limit)")
	f.Float(&s.settings.AbsTol, "abs-tol X", "absolute tolerance (default 0)")
}

// Register adds all flags but the one for the workers.
func (s *SolverFlags) Register(f *Flags) {
	f.String((*string)(&s.settings.Method), "method NAME", "default auto:\n"+Wrap(solvers.Methods()))
	f.Float(&s.settings.Step, "step X", "the constant step, or the first trial of an adaptive method")
	s.RegisterTolerances(f)
	f.Count(&s.settings.MaxIter, 1, "max-iter N", "iteration limit (default 1e6, or none with --time-limit)")
	f.Duration(&s.settings.TimeLimit, "time-limit 30s", "time limit of the solve")
	f.String(&s.simd, "simd NAME", "auto, avx512, avx2, neon or generic")
	f.Bool(&s.settings.FirstOrder, "first-order", "keep auto from building a hierarchy or a factorization")
	f.Bytes(&s.settings.Memory, "memory SIZE", "what those may take (default what the machine or its\ncgroup has free)")
	f.Bool(&s.settings.NoAnderson, "no-anderson", "spare auto the 20 vectors of Anderson acceleration")
	f.Bool(&s.settings.NoTimeBlocking, "no-time-blocking", "run one iteration in each sweep over memory")
}

// Settings selects the instruction set and returns the settings.
func (s *SolverFlags) Settings() (solvers.Settings, error) {
	settings := s.settings
	if s.flags.Given("step") && settings.Step == 0 {
		return settings, errors.New("the step is 0; it must be positive")
	}
	if s.flags.Given("tol") && settings.Tol == 0 {
		settings.Tol = solvers.NoTol
	}
	if settings.TimeLimit > 0 && settings.MaxIter == 0 {
		settings.MaxIter = math.MaxInt
	}
	source, name := "--simd", s.simd
	if name == "" {
		source, name = isa.Variable, os.Getenv(isa.Variable)
	}
	if err := simd.Use(name); err != nil {
		return settings, fmt.Errorf("%s: %w", source, err)
	}
	return settings, nil
}

// CheckMethod refuses an unknown method, before any time is spent on the problem.
func CheckMethod(method solvers.Method) error {
	if known := solvers.Methods(); method != "" && !slices.Contains(known, method) {
		return fmt.Errorf("unknown method %q; the methods are %s", method, strings.Join(strings.Fields(Wrap(known)), ", "))
	}
	return nil
}

// ExitCode returns the exit code for a status.
func ExitCode(status solvers.Status) int {
	switch status {
	case solvers.Converged, solvers.PaperRule:
		return ExitSolved
	case solvers.Interrupted:
		return ExitInterrupted
	}
	return ExitUnsolved
}
