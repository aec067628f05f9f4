package solvers

import (
	"fmt"
	"strings"

	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/solvers/internal/methods"
	"github.com/varineq/varineq/solvers/internal/run"
)

// Method names an algorithm.
type Method string

// The methods. Those with a constant step need Settings.Step unless F is affine.
const (
	// Auto scales the problem and chooses among accelerations as it goes. It
	// evaluates a function that is not affine only inside the set.
	Auto Method = "auto"

	// PRG is the projected reflected gradient method, with a constant step.
	PRG Method = "prg"
	// PRGAdaptive is PRG with a step that adapts to F, with a proof.
	PRGAdaptive Method = "prg-adaptive"
	// PRGHeuristic is PRGAdaptive without its corrections, and without a proof.
	PRGHeuristic Method = "prg-heuristic"
	// PRGOneProjection is PRGAdaptive with steps that never need a correction.
	PRGOneProjection Method = "prg-one-projection"

	// AGRAAL is the adaptive golden ratio algorithm. It evaluates F only inside the set.
	AGRAAL Method = "agraal"
	// FRB is the forward-reflected-backward method, with a line search unless it
	// is given a step. It evaluates F only inside the set.
	FRB Method = "frb"
	// Popov is Popov's method, with a constant step.
	Popov Method = "popov"
	// SubPM is the subgradient Popov method, with a constant step.
	SubPM Method = "subpm"

	// PG is the projected gradient method, with a constant step. It fails on
	// many monotone problems.
	PG Method = "pg"
	// EGM is the extragradient method, with a constant step.
	EGM Method = "egm"
	// SubEGM is the subgradient extragradient method, with a constant step.
	SubEGM Method = "subegm"
	// TBFM is Tseng's forward-backward-forward method, with a constant step.
	TBFM Method = "tbfm"
	// TBFMAdaptive is TBFM with a line search.
	TBFMAdaptive Method = "tbfm-adaptive"
	// SolodovSvaiter is the hyperplane projection method of Solodov and Svaiter.
	SolodovSvaiter Method = "solodov-svaiter"
)

// methodSpec describes a method to the driver.
type methodSpec struct {
	name Method
	// build makes the method with all of its workspace. It is nil for Auto.
	build func(r *run.Run) run.Method
	// constantStep marks a method that needs Settings.Step unless F is affine.
	constantStep bool
	// paperRule marks a method that reports Progress.Paper.
	paperRule bool
	// distributed marks a method that is tested across processes.
	distributed bool
}

var methodSpecs = []methodSpec{
	{name: Auto, distributed: true},
	{name: PRG, build: methods.NewPRG, constantStep: true, paperRule: true, distributed: true},
	{name: PRGAdaptive, build: methods.NewPRGAdaptive, paperRule: true, distributed: true},
	{name: PRGHeuristic, build: methods.NewPRGHeuristic, paperRule: true},
	{name: PRGOneProjection, build: methods.NewPRGOneProjection, paperRule: true},
	{name: AGRAAL, build: methods.NewAGRAAL},
	{name: FRB, build: methods.NewFRB},
	{name: Popov, build: methods.NewPopov, constantStep: true},
	{name: SubPM, build: methods.NewSubPM, constantStep: true, paperRule: true},
	{name: PG, build: methods.NewPG, constantStep: true, paperRule: true},
	{name: EGM, build: methods.NewEGM, constantStep: true, paperRule: true},
	{name: SubEGM, build: methods.NewSubEGM, constantStep: true, paperRule: true},
	{name: TBFM, build: methods.NewTBFM, constantStep: true, paperRule: true},
	{name: TBFMAdaptive, build: methods.NewTBFMAdaptive, paperRule: true},
	{name: SolodovSvaiter, build: methods.NewSolodovSvaiter, paperRule: true},
}

// Methods returns the names of all methods.
func Methods() []Method {
	names := make([]Method, len(methodSpecs))
	for i, spec := range methodSpecs {
		names[i] = spec.name
	}
	return names
}

// chooseMethod returns the method of the settings, if it can serve.
func chooseMethod(s *Settings, affine *linear.Affine) (methodSpec, error) {
	var known []string
	for _, spec := range methodSpecs {
		switch {
		case spec.name != s.Method:
			known = append(known, string(spec.name))
		case spec.constantStep && s.Step == 0 && affine == nil:
			return spec, fmt.Errorf("method %s needs a step, since F is not affine: give one, or use an adaptive method", spec.name)
		case s.Stop == StopPaper && !spec.paperRule:
			return spec, fmt.Errorf("method %s is not in the paper and has no paper's stopping rule", spec.name)
		case !spec.distributed && affine != nil && affine.World() != nil:
			return spec, fmt.Errorf("method %s does not run across MPI ranks; use %s, %s or %s", spec.name, Auto, PRG, PRGAdaptive)
		default:
			return spec, nil
		}
	}
	return methodSpec{}, fmt.Errorf("unknown method %q; the methods are %s", s.Method, strings.Join(known, ", "))
}
