package solvers

import (
	"sync"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/host/machine"
	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/solvers/internal/accuracy"
	"github.com/varineq/varineq/solvers/internal/auto"
	"github.com/varineq/varineq/solvers/internal/interior"
	"github.com/varineq/varineq/solvers/internal/multilevel"
	"github.com/varineq/varineq/solvers/internal/run"
)

// init connects the driver to a problem.
func (d *driver) init(p *problem, settings Settings, workers *pool.Pool, e *engine.Engine) {
	d.problem, d.settings, d.warnings = p, settings, make([]string, 0, 4)
	d.Run = run.Run{
		E: e, Pool: workers, MustStop: func() bool { return d.interruption() != "" },
		Options: run.Options{
			GivenStep: settings.Step, Tol: settings.Tol, PaperRule: settings.Stop == StopPaper, NoAnderson: settings.NoAnderson,
			Coulomb: settings.Coulomb,
			Memory:  sync.OnceValue(func() int64 { return memoryFor(e.Dim(), settings.Memory) }),
		},
	}
	d.anchor = e.NewVec()
	if e.Affine() != nil {
		d.Scaling = e.NewEquilibration(settings.Method == Auto)
		d.judge = accuracy.New(e, workers, d.Scaling, settings.Tol)
	}
	if e.Groups() != nil {
		d.candidate = e.NewVec()
	}
}

// memoryFor returns the bytes that the engines may take for n unknowns.
func memoryFor(n int, given int64) int64 {
	const fewUnknowns = 2000
	switch {
	case given > 0:
		return given
	case n <= fewUnknowns:
		return machine.RecentlyAvailable()
	}
	return machine.Available()
}

// build makes the method, with all of its workspace.
func (d *driver) build(spec methodSpec) {
	if spec.name == Auto {
		d.method = auto.New(&d.Run, d.engines())
	} else {
		d.method = spec.build(&d.Run)
	}
}

// engines returns those that auto may hand over to.
func (d *driver) engines() []run.Engine {
	if d.settings.FirstOrder || d.runsToLimit() || d.E.Affine() == nil || d.E.World() != nil {
		return nil
	}
	path, shortcut := interior.New(&d.Run)
	if d.Coulomb {
		return []run.Engine{auto.UnderCoulomb(&d.Run, path)}
	}
	return []run.Engine{multilevel.New(&d.Run, d.settings.modes), shortcut, path}
}
