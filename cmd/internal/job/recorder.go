package job

import (
	"errors"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/varineq/varineq/cmd/internal/chart"
	"github.com/varineq/varineq/cmd/internal/report"
	"github.com/varineq/varineq/internal/files/atomicfile"
	"github.com/varineq/varineq/internal/files/matio"
	"github.com/varineq/varineq/solvers"
)

// Recorder follows a solve and writes its outputs. All processes use it together.
type Recorder struct {
	*Outputs
	job     *Job
	notify  func(text string)
	history report.History
	// written holds whether the last write of each vector has succeeded.
	written map[string]bool

	// The residuals of the best point, and of the one that was last saved.
	seen, saved float64
	next        time.Duration
}

// Recorder returns a Recorder that passes what the user should know to notify, such as
// a failed checkpoint, and goes on.
func (o *Outputs) Recorder(j *Job, notify func(text string)) *Recorder {
	return &Recorder{Outputs: o, job: j, notify: notify, written: map[string]bool{}, saved: -1, next: o.CheckpointEvery}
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
	err := r.save(p.X, p.Multipliers)
	if !atomicfile.IsStream(r.History) { // a stream gets the history once, at the end
		err = errors.Join(err, r.saveHistory())
	}
	if err != nil {
		r.notify("warning: no checkpoint: " + err.Error())
	}
	// However short the period, most of the time goes to the solve.
	r.saved, r.next = p.Residual, p.Elapsed+max(r.CheckpointEvery, 3*time.Since(began))
}

// HasWritten reports whether the file at path holds the latest of its vector.
func (r *Recorder) HasWritten(path string) bool { return r.written[path] }

func (r *Recorder) writeVector(path string, v []float64, names []string) (err error) {
	if path == "" {
		return nil
	}
	if len(names) > 0 {
		err = matio.WriteNamedVector(path, names, v)
	} else {
		err = WriteVector(r.job.World, path, v)
	}
	r.written[path] = err == nil
	return err
}

func (r *Recorder) save(x, multipliers []float64) error {
	unknowns, constraints := r.job.names()
	return errors.Join(r.writeVector(r.X, x, unknowns), r.writeVector(r.Multipliers, multipliers, constraints))
}

func (r *Recorder) saveHistory() error {
	if r.History == "" || !Leads(r.job.World) {
		return nil
	}
	return atomicfile.Write(r.History, r.history.WriteCSV)
}

// rescueSuffix is added to the name of x for a quick copy.
const rescueSuffix = ".rescue.npy"

// rescue saves x in the fastest format, since mpirun kills its ranks a second after
// it has interrupted them. It returns the function that removes that copy again.
func (r *Recorder) rescue() (remove func()) {
	path, world := r.X+rescueSuffix, r.job.World
	if world == nil || r.X == "" || strings.HasSuffix(strings.ToLower(r.X), ".npy") {
		return func() {}
	}
	_, err := os.Lstat(path)
	isNew := err != nil // an older copy may be this run's --x0
	if WriteVector(world, path, r.job.X) != nil {
		return func() {}
	}
	r.notify("interrupted; until " + r.X + " is written, x is safe in " + path)
	return func() {
		if isNew && Leads(world) && r.HasWritten(r.X) {
			_ = os.Remove(path) // a copy that stays does no harm
		}
	}
}

// Finish writes all outputs, x first, and goes on after one that fails.
func (r *Recorder) Finish(result solvers.Result) error {
	if result.Status == solvers.Interrupted {
		defer r.rescue()()
	}
	r.history.Finish(result)
	err := errors.Join(r.save(r.job.X, result.Multipliers), r.saveHistory())
	if result.Status == solvers.Infeasible {
		err = errors.Join(err, r.writeVector(r.Certificate, result.Certificate, slices.Concat(r.job.names())))
	}
	if r.Plot != "" && Leads(r.job.World) {
		err = errors.Join(err, chart.WriteConvergence(r.Plot, r.job.Name, []string{string(result.Method)}, []report.History{r.history}))
	}
	return err
}
