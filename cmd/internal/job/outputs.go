package job

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/varineq/varineq/cmd/internal/chart"
	"github.com/varineq/varineq/cmd/internal/cli"
	"github.com/varineq/varineq/internal/files/atomicfile"
	"github.com/varineq/varineq/internal/files/matio"
)

// Outputs names the files that a solve writes. An empty name means no such file.
type Outputs struct {
	X, Multipliers, Certificate string
	History, Plot, CPUProfile   string
	CheckpointEvery             time.Duration
}

// Register adds the flags.
func (o *Outputs) Register(f *cli.Flags) {
	f.String(&o.X, "out FILE", "write x as .mtx, .npy, .csv or .txt, with .gz or not")
	f.String(&o.Multipliers, "multipliers FILE", "write the constraints' multipliers")
	f.String(&o.Certificate, "certificate FILE", "write the proof, if there is no solution")
	f.Duration(&o.CheckpointEvery, "checkpoint-every 1m", "rewrite x, the multipliers and the history this often")
	f.String(&o.History, "history FILE", "write the course of the residual as CSV")
	f.String(&o.Plot, "plot FILE", "draw it as .svg, .png or .pdf")
	f.String(&o.CPUProfile, "cpuprofile FILE", "write a profile for go tool pprof")
}

// Check finds out, before any work, whether the files can be written and would
// replace no input. Only the start may be replaced, by the result.
func (o *Outputs) Check(s *Spec) error {
	switch {
	case o.CheckpointEvery > 0 && o.X == "":
		return errors.New("--checkpoint-every needs --out")
	case o.Multipliers != "" && s.A == "" && s.MPS == "":
		return errors.New("--multipliers needs -A or --mps")
	}
	others := []string{o.Certificate, o.History, o.Plot, o.CPUProfile}
	return cmp.Or(
		checkDistinct(append(others, o.X), append(s.Inputs(), s.Y)),
		checkDistinct(append(others, o.Multipliers), append(s.Inputs(), s.X)),
		checkDistinct([]string{o.X, o.Multipliers}, nil),
		ifNamed(o.X, matio.CheckVectorPath),
		ifNamed(o.Multipliers, matio.CheckVectorPath),
		ifNamed(o.Certificate, matio.CheckVectorPath),
		ifNamed(o.History, atomicfile.Check),
		ifNamed(o.Plot, chart.CheckPath),
	)
}

func ifNamed(path string, do func(path string) error) error {
	if path == "" {
		return nil
	}
	return do(path)
}

func checkDistinct(outputs, inputs []string) error {
	for i, path := range outputs {
		for _, input := range inputs {
			if sameFile(path, input) {
				return fmt.Errorf("cannot write %s: it is an input", path)
			}
		}
		for _, other := range outputs[:i] {
			if sameFile(path, other) {
				return fmt.Errorf("cannot write %s: it is named for two outputs", path)
			}
		}
	}
	return nil
}

// sameFile also knows two names for a file that does not exist yet.
func sameFile(a, b string) bool {
	same := func(a, b string) bool {
		infoA, errA := os.Stat(a)
		infoB, errB := os.Stat(b)
		return errA == nil && errB == nil && os.SameFile(infoA, infoB)
	}
	return a != "" && b != "" && (same(a, b) || filepath.Base(a) == filepath.Base(b) && same(filepath.Dir(a), filepath.Dir(b)))
}
