package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/varineq/varineq/problems/mps"
	"github.com/varineq/varineq/solvers"
)

var programName = regexp.MustCompile(`(?i)\.[mq]ps(\.gz|\.bz2)?$`)

// Programs solves each MPS file in a folder on one core, beside both methods of Clp.
// The time limit is 10 s unless the settings have one.
func Programs(folder string, settings solvers.Settings) (Table, error) {
	if folder == "" {
		return Table{}, errors.New("no folder of MPS files is given")
	}
	files, err := os.ReadDir(folder)
	if err != nil {
		return Table{}, err
	}
	w, err := newWorkshop()
	defer os.RemoveAll(w.dir)
	if err != nil {
		return Table{}, err
	}
	settings.Workers, settings.TimeLimit = 1, cmp.Or(settings.TimeLimit, 10*time.Second)
	race := programRace{workshop: w, settings: settings, table: Table{
		Title:   "Linear and quadratic programs on one core, without reading: " + hardware(),
		Columns: []string{"program", "columns", "rows", "status", "objective", "varineq", "Clp simplex", "Clp barrier"},
	}}
	for _, file := range files {
		if programName.MatchString(file.Name()) {
			race.run(filepath.Join(folder, file.Name()))
		}
	}
	if len(race.table.Rows) == 0 {
		return Table{}, fmt.Errorf("%s holds no .mps or .qps file", folder)
	}
	race.summarize()
	return race.table, nil
}

// programRace gathers the table of Programs.
type programRace struct {
	workshop
	settings solvers.Settings
	table    Table
	missing  error // tells how to install Clp
	// settled counts our verdicts, and shared those that Clp has reached too.
	settled, shared int
	// logRatios sums the logarithms of Clp's better time over ours.
	logRatios float64
}

func (r *programRace) run(path string) {
	name := programName.ReplaceAllString(filepath.Base(path), "")
	p, err := mps.ReadFile(path, mps.Options{})
	var ours programResult
	if err == nil {
		ours, err = solveProgram(p, r.settings)
	}
	if err != nil {
		r.table.add(name, "", "", "refused")
		r.table.Notes = append(r.table.Notes, err.Error())
		return
	}
	cells, best := []any{name, len(p.Columns), len(p.Rows), ours.status, "", showTime(ours.seconds)}, math.Inf(1)
	if ours.status != solvers.Infeasible {
		cells[4] = fmt.Sprintf("%.9g", ours.objective)
	}
	for _, method := range []string{"simplex", "barrier"} {
		switch theirs, err := r.runClp(method, path); {
		case errors.Is(err, errMissing):
			r.missing, cells = err, append(cells, "missing")
		case err != nil:
			cells = append(cells, "no answer")
		case ours.isSettled() && !ours.agrees(theirs):
			cells = append(cells, showTime(theirs.seconds)+", differs")
		default:
			cells, best = append(cells, showTime(theirs.seconds)), min(best, theirs.seconds)
		}
	}
	if r.table.add(cells...); !ours.isSettled() {
		return
	}
	if r.settled++; !math.IsInf(best, 1) {
		r.shared, r.logRatios = r.shared+1, r.logRatios+math.Log(best/ours.seconds)
	}
}

func (r *programRace) summarize() {
	note := fmt.Sprintf("varineq settles %d of %d within %v each.", r.settled, len(r.table.Rows), r.settings.TimeLimit)
	if r.missing != nil {
		note += fmt.Sprintf(" Clp is %v.", r.missing)
	} else if r.shared > 0 {
		note += fmt.Sprintf(" On %d of those a method of Clp agrees, to 1e-5 × (1 + the objective's size). The faster such method takes %.2f× our time in the geometric mean.",
			r.shared, math.Exp(r.logRatios/float64(r.shared)))
	}
	r.table.Notes = append(r.table.Notes, note)
}

type programResult struct {
	status             solvers.Status
	objective, seconds float64
}

func (r programResult) isSettled() bool {
	return r.status == solvers.Converged || r.status == solvers.Infeasible
}

func (r programResult) agrees(other programResult) bool {
	return r.status == other.status && (r.status == solvers.Infeasible || math.Abs(r.objective-other.objective) <= 1e-5*(1+math.Abs(r.objective)))
}

func solveProgram(p *mps.Program, settings solvers.Settings) (programResult, error) {
	began := time.Now()
	f, err := p.Operator()
	set, setErr := p.Set()
	if err := cmp.Or(err, setErr); err != nil {
		return programResult{}, err
	}
	x := make([]float64, len(p.C))
	settings.Constraints = p.Constraints
	result, err := solvers.Solve(context.Background(), f, set, x, settings)
	return programResult{status: result.Status, seconds: time.Since(began).Seconds(), objective: p.Objective(x)}, err
}

func (r *programRace) runClp(method, path string) (programResult, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return programResult{}, err
	}
	seconds, out, err := r.workshop.run(driver{
		name: "Clp", source: "clp.c", library: "clp", packages: "gcc pkg-config coinor-libclp-dev",
		args: []string{method, path, fmt.Sprint(int(math.Ceil(r.settings.TimeLimit.Seconds())))},
	}, 1)
	if err != nil {
		return programResult{}, err
	}
	// Clp tells an infeasible program from an unbounded one.
	statuses := map[float64]solvers.Status{0: solvers.Converged, 1: solvers.Infeasible, 2: solvers.Infeasible}
	if len(out) != 2 || statuses[out[0]] == "" {
		return programResult{}, errors.New("the solve is unfinished")
	}
	return programResult{statuses[out[0]], out[1], seconds}, nil
}
