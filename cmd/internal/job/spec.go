// Package job turns the flags of the command varineq into a problem.
package job

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/varineq/varineq/cmd/internal/cli"
	"github.com/varineq/varineq/internal/files/matio"
)

// Spec is a problem as the flags describe it. An empty string was not given.
type Spec struct {
	BuiltIn           cli.BuiltIn
	M, Q              string
	Gram, GramWeights string
	MPS               string
	Symmetric, NoPack bool

	Set                              string
	Lower, Upper, Radius, Mu, Blocks string
	Coulomb                          bool

	A, ConstraintLower, ConstraintUpper string
	// X and Y name the files of a point and of its multipliers.
	X, Y string
	// SlowModes and Coordinates name the files that guide the multilevel engine.
	SlowModes, Coordinates string

	Limits matio.Limits
}

// Register adds the flags of the problem.
func (s *Spec) Register(f *cli.Flags) {
	f.Section("Problem: find x in the set with ⟨Mx + q, y − x⟩ ≥ 0 for all y in it")
	f.String(&s.M, "M FILE", "the matrix: .mtx, .npy, .npz or delimited text, plain or in\ngzip or bzip2; - is standard input. With -A or --gram it\nmay be left out")
	f.String(&s.Q, "q FILE", "the vector")
	f.Bool(&s.Symmetric, "symmetric", "M holds one triangle of a symmetric matrix")
	f.String(&s.Gram, "gram FILE", "a matrix B: add Bᵀ·diag(w)·B to M, without forming it")
	f.String(&s.GramWeights, "gram-weights V", "the w, as a number or a vector file (default 1)")
	f.String(&s.MPS, "mps FILE", "a linear or quadratic program, in place of M, q and the set")
	s.BuiltIn.Register(f)
	f.Bool(&s.NoPack, "no-pack", "keep a sparse M in CSR form, without looking for a faster one")

	f.Section("Set (V is a number or a vector file)")
	f.String(&s.Set, "set NAME", "free, orthant, box, simplex, ball, l1-ball or cones\n(default orthant; a built-in problem brings its own)")
	f.String(&s.Lower, "lower V", "bounds of a box (default -inf)")
	f.String(&s.Upper, "upper V", "(default inf)")
	f.String(&s.Radius, "radius V", "of a simplex or ball, or of each block (default 1)")
	f.String(&s.Mu, "mu V", "friction of the cones ‖(x₂, x₃, …)‖ ≤ μx₁")
	f.Bool(&s.Coulomb, "coulomb", "Coulomb's law of friction, in place of its convex relaxation")
	f.String(&s.Blocks, "blocks V", "give each block of this size, or of these sizes, its own\ncopy of the set (default 3 for cones)")
	f.String(&s.A, "A FILE", "add the constraints lower ≤ Ax ≤ upper")
	f.String(&s.ConstraintLower, "constraint-lower V", "(default -inf)")
	f.String(&s.ConstraintUpper, "constraint-upper V", "(default inf)")
}

// RegisterGuides adds the flags that guide the multilevel engine.
func (s *Spec) RegisterGuides(f *cli.Flags) {
	f.String(&s.SlowModes, "slow-modes FILE", "columns that M nearly annihilates, for auto's hierarchy\n(default found from M)")
	f.String(&s.Coordinates, "coordinates FILE", "a row for each node of a mesh, whose rigid motions are\nthen the slow modes")
}

// RegisterLimits adds the flags that limit reading.
func (s *Spec) RegisterLimits(f *cli.Flags) {
	f.Section("Limits on files")
	f.Bytes(&s.Limits.MaxMemory, "max-memory SIZE", "for reading one file (default 60% of the machine's)")
	f.Bytes(&s.Limits.MaxLine, "max-line SIZE", "of a line of text (default 64M)")
	f.Bytes(&s.Limits.MaxExpanded, "max-expanded SIZE", "of an archive (default 256M more than 100 times its size)")
}

// asNumber returns the number that a V is, if it does not name a file.
func asNumber(v string) (float64, bool) {
	number, err := strconv.ParseFloat(v, 64)
	return number, err == nil
}

// Inputs returns the files that define the problem.
func (s *Spec) Inputs() []string {
	values := []string{s.Lower, s.Upper, s.Radius, s.Mu, s.Blocks, s.ConstraintLower, s.ConstraintUpper, s.GramWeights}
	values = slices.DeleteFunc(values, func(v string) bool { _, isNumber := asNumber(v); return isNumber })
	return slices.DeleteFunc(append(values, s.M, s.Q, s.A, s.Gram, s.MPS, s.SlowModes, s.Coordinates), func(v string) bool { return v == "" })
}

func (s *Spec) stdinUses() (count int) {
	for _, path := range append(s.Inputs(), s.X, s.Y) {
		if path == matio.Stdin {
			count++
		}
	}
	return count
}

// Resolve refuses flags that do not go together, and fills in the defaults.
func (s *Spec) Resolve(f *cli.Flags) error {
	fromFiles := s.M != "" || s.Q != ""
	switch {
	case s.stdinUses() > 1:
		return errors.New("only one file can come from standard input")
	case s.SlowModes != "" && s.Coordinates != "":
		return errors.New("give either --slow-modes or --coordinates, not both")
	case s.MPS != "":
		return checkOnlyProgram(f)
	case s.GramWeights != "" && s.Gram == "":
		return errors.New("--gram-weights needs --gram")
	case s.Gram != "" && s.Q == "":
		return errors.New("--gram needs -q")
	case s.Symmetric && s.M == "":
		return errors.New("--symmetric needs -M")
	case fromFiles && s.BuiltIn.Name != "":
		return errors.New("give either --problem or -M and -q, not both")
	case fromFiles && (f.Given("size") || f.Given("seed")):
		return errors.New("--size and --seed belong to --problem, not to files")
	case fromFiles && s.Q == "":
		return errors.New("-M needs -q")
	case fromFiles && s.M == "" && s.A == "" && s.Gram == "":
		return errors.New("-q needs -M, or -A for a linear program, or --gram")
	case s.A == "" && (s.ConstraintLower != "" || s.ConstraintUpper != "" || s.Y != ""):
		return errors.New("constraint bounds and multipliers need -A")
	case s.A != "" && s.ConstraintLower == "" && s.ConstraintUpper == "":
		return errors.New("-A needs --constraint-lower or --constraint-upper")
	case !fromFiles && s.BuiltIn.Name == "":
		s.BuiltIn.Name = "obstacle"
	}
	return s.resolveSet(fromFiles)
}

// checkOnlyProgram refuses the flags for what an MPS file gives itself.
func checkOnlyProgram(f *cli.Flags) error {
	for _, name := range []string{
		"M", "q", "symmetric", "gram", "gram-weights", "problem", "size", "seed",
		"set", "lower", "upper", "radius", "mu", "coulomb", "blocks", "A", "constraint-lower", "constraint-upper",
	} {
		if f.Given(name) {
			return fmt.Errorf("--mps gives the whole problem, so it does not go with %s", cli.Dashed(name))
		}
	}
	return nil
}

func (s *Spec) resolveSet(fromFiles bool) error {
	switch {
	case s.Set != "":
	case s.Lower != "" && s.Upper != "":
		s.Set = "box" // one bound alone could mean the orthant's other one
	case fromFiles:
		s.Set = "orthant"
	}
	if s.Set != "" && !slices.Contains([]string{"free", "orthant", "box", "simplex", "ball", "l1-ball", "cones"}, s.Set) {
		return fmt.Errorf("unknown set %q; the sets are free, orthant, box, simplex, ball, l1-ball, cones", s.Set)
	}
	switch {
	case s.Set != "box" && (s.Lower != "" || s.Upper != ""):
		return errors.New("--lower and --upper need --set box")
	case withRadius[s.Set] == nil && s.Radius != "":
		return errors.New("--radius needs --set simplex, ball or l1-ball")
	case (s.Set == "cones") != (s.Mu != ""):
		return errors.New("--set cones and --mu need each other")
	case s.Coulomb && s.Set != "cones":
		return errors.New("--coulomb needs --set cones")
	case s.Set == "" && s.Blocks != "":
		return errors.New("--blocks needs --set")
	case s.Set == "cones" && s.Blocks == "":
		s.Blocks = "3"
	}
	return nil
}
