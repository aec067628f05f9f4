package solvers

import (
	"errors"
	"fmt"

	"github.com/varineq/varineq/internal/convex"
)

// checkContacts returns an error if Coulomb's law cannot apply to the problem.
func (p *problem) checkContacts(s *Settings) (err error) {
	switch {
	case p.affine == nil:
		return errors.New("the law of Coulomb needs an affine F, and not a function")
	case s.Constraints != nil:
		return errors.New("the law of Coulomb takes no linear constraints; give a joint free unknowns of its own")
	case s.Stop == StopPaper:
		return errors.New("the law of Coulomb is not in the paper and has no paper's stopping rule")
	}
	cones := 0
	convex.DoBlocks(p.pieces, func(b convex.Block) {
		if b.Kind != convex.ConeBlock {
			return
		}
		if cones++; b.Hi-b.Lo != 2 && b.Hi-b.Lo != 3 && err == nil {
			err = fmt.Errorf("the law of Coulomb needs cones of 2 or 3 unknowns, but that from unknown %d on has %d", b.Lo, b.Hi-b.Lo)
		}
	})
	if cones == 0 && p.world() == nil { // a rank may have none of them
		return errors.New("the law of Coulomb needs a set with friction cones")
	}
	return err
}
