package job

import (
	"cmp"
	"fmt"

	"github.com/varineq/varineq/cmd/internal/cli"
	"github.com/varineq/varineq/internal/files/matio"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/kernel"
)

// Export names a built-in problem and the files for it. X may be empty.
type Export struct {
	BuiltIn cli.BuiltIn
	M, Q, X string
}

// Write writes the files, and returns the flags that describe the problem's set.
func (e Export) Write() (setFlags string, err error) {
	err = cmp.Or(checkDistinct([]string{e.M, e.Q, e.X}, nil), matio.CheckMatrixPath(e.M), matio.CheckVectorPath(e.Q), ifNamed(e.X, matio.CheckVectorPath))
	if err != nil {
		return "", err
	}
	p, err := e.BuiltIn.Build()
	if err != nil {
		return "", err
	}
	f, isAffine := p.F.(*kernel.Affine)
	if !isAffine {
		return "", fmt.Errorf("problem %s is not affine, so it has no matrix to export", p.Name)
	}
	n := f.Dim()
	if err := matio.WriteMatrix(e.M, (*linear.Affine)(f).Matrix()); err != nil {
		return "", err
	}
	if err := WriteVector(nil, e.Q, partOf(f.Q(), 0, n)); err != nil {
		return "", err
	}
	err = ifNamed(e.X, func(path string) error { return WriteVector(nil, path, p.Start) })
	return cmp.Or(map[string]string{
		"antidiagonal": "--set free",
		"hphard":       fmt.Sprint("--set simplex --radius ", n),
		"game":         fmt.Sprint("--set simplex --blocks ", n/2),
	}[p.Name], "--set orthant"), err
}
