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
	"github.com/varineq/varineq/cmd/internal/report"
	"github.com/varineq/varineq/internal/files/atomicfile"
	"github.com/varineq/varineq/internal/files/matio"
	"github.com/varineq/varineq/solvers"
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
	case o.Multipliers != "" && s.A == "":
		return errors.New("--multipliers needs -A")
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

// Recorder follows a solve and writes its outputs. All processes use it together.
type Recorder struct {
	*Outputs
	job     *Job
	warn    func(error)
	history report.History

	// The residuals of the best point, and of the one that was last saved.
	seen, saved float64
	next        time.Duration
}

// Recorder returns a Recorder that passes a failed checkpoint to warn, and goes on.
func (o *Outputs) Recorder(j *Job, warn func(error)) *Recorder {
	return &Recorder{Outputs: o, job: j, warn: warn, saved: -1, next: o.CheckpointEvery}
}

// Observe takes a sample, and writes a checkpoint if one is due.
func (r *Recorder) Observe(p solvers.Progress) {
	r.history.Observe(p)
	if r.CheckpointEvery == 0 || p.Residual == r.saved {
		return
	}
	due := p.Elapsed >= r.next
	if world := r.job.World; world != nil {
		// Clocks differ, so the processes agree, but only when there is a new point.
		due = p.Residual != r.seen && world.MaxOf((p.Elapsed-r.next).Seconds()) >= 0
	}
	if r.seen = p.Residual; !due {
		return
	}
	began := time.Now()
	if err := r.save(p.X, p.Multipliers); err != nil {
		r.warn(err)
	}
	// However short the period, most of the time goes to the solve.
	r.saved, r.next = p.Residual, p.Elapsed+max(r.CheckpointEvery, 3*time.Since(began))
}

func (r *Recorder) writeVector(path string, v []float64) error {
	return ifNamed(path, func(path string) error { return WriteVector(r.job.World, path, v) })
}

func (r *Recorder) save(x, multipliers []float64) error {
	err := errors.Join(r.writeVector(r.X, x), r.writeVector(r.Multipliers, multipliers))
	if r.History != "" && Leads(r.job.World) {
		err = errors.Join(err, atomicfile.Write(r.History, r.history.WriteCSV))
	}
	return err
}

// Finish writes all outputs, and goes on after one that fails.
func (r *Recorder) Finish(result solvers.Result) error {
	r.history.Finish(result)
	err := r.save(r.job.X, result.Multipliers)
	if result.Status == solvers.Infeasible {
		err = errors.Join(err, r.writeVector(r.Certificate, result.Certificate))
	}
	if r.Plot != "" && Leads(r.job.World) {
		err = errors.Join(err, chart.WriteConvergence(r.Plot, r.job.Name, []string{string(result.Method)}, []report.History{r.history}))
	}
	return err
}
