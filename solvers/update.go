package solvers

import (
	"errors"
	"fmt"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/host/comm"
	"github.com/varineq/varineq/internal/linear"
)

// Update holds new values for parts of a Solver's problem. What is nil stays as
// it is. q has no field here: write to its slice, or call kernel.Affine.SetQ.
//
// A sparse matrix must store entries in the same places as before, where stored
// zeros count. A dense one must only keep its size.
type Update struct {
	// Lower and Upper hold the set's bounds, one for each unknown. They must be
	// infinite where the set is not the whole space, an orthant, an interval or a box.
	Lower, Upper []float64
	// Mu holds one coefficient for each cone of the set, in order.
	Mu []float64

	// ConstraintLower, ConstraintUpper and A are those of Settings.Constraints.
	ConstraintLower, ConstraintUpper []float64
	A                                mat.Matrix

	// M is that of kernel.NewAffine, kernel.NewSaddle or kernel.NewGram.
	M mat.Matrix
	// Payoff is the A of kernel.NewSaddle.
	Payoff mat.Matrix
	// B and Weights are those of kernel.NewGram.
	B       mat.Matrix
	Weights []float64
	// Product tells that the products or the diagonal of a kernel.MatrixFree have changed.
	Product bool
}

func (u *Update) changesBounds() bool { return u.Lower != nil || u.Upper != nil }

func (u *Update) changesConstraintBounds() bool {
	return u.ConstraintLower != nil || u.ConstraintUpper != nil
}

func (u *Update) operator() linear.Changes {
	return linear.Changes{M: u.M, Payoff: u.Payoff, B: u.B, Weights: u.Weights, Product: u.Product}
}

func (u *Update) changesValues() bool { return u.A != nil || !u.operator().IsEmpty() }

// Update changes the problem for the solves that follow, and keeps the workspace
// and whatever set-up is still valid. An error leaves the solver as it was.
//
// The new values are copied, and concern this solver alone: the operator, the set
// and the constraints that it was made from stay as they are. The first update
// of a part makes room for its copy. Later ones allocate nothing, if matrices
// come as dense ones or as *sparse.CSR. The exception is a constraint that gets
// two different finite bounds for the first time, which rebuilds the solver.
//
// It must not be called during a solve. Across MPI ranks only the set can
// change, and all ranks call Update together.
func (s *Solver) Update(u Update) error {
	if s.closed {
		return errClosed
	}
	began, p := time.Now(), s.problem
	defer p.release()
	err := comm.Agree(p.world(), p.stage(&u))
	if err == nil {
		err = s.commit(&u)
	}
	if err != nil {
		return fmt.Errorf("solvers: %w", err)
	}
	s.buildTime += time.Since(began)
	return nil
}

// editors change the parts of a problem. Those of the set are made when first needed.
type editors struct {
	operator                 *linear.Editor // nil unless F is affine
	bounds, multiplierBounds *convex.BoundsEditor
	cones                    *convex.ConeEditor
}

// stage checks all of u, and changes nothing that a solve could notice.
func (p *problem) stage(u *Update) error {
	if err := p.stageSet(u); err != nil {
		return err
	}
	if u.A != nil || u.changesConstraintBounds() {
		if p.constraints == nil {
			return errors.New("the problem has no constraints to update")
		}
		if err := p.constraints.Stage(u.A, u.ConstraintLower, u.ConstraintUpper); err != nil {
			return err
		}
	}
	switch {
	case u.operator().IsEmpty():
		return nil
	case p.affine == nil:
		return errors.New("the operator is a function, so it has no matrix to update")
	}
	return p.operator.Stage(u.operator())
}

func (p *problem) stageSet(u *Update) error {
	if u.changesBounds() {
		if p.bounds == nil {
			p.bounds = convex.NewBoundsEditor(p.givenSet())
		}
		if err := p.bounds.Check(u.Lower, u.Upper); err != nil {
			return err
		}
	}
	if u.Mu == nil {
		return nil
	}
	if p.cones == nil {
		p.cones = convex.NewConeEditor(p.givenSet())
	}
	return p.cones.Check(u.Mu)
}

// release lets go of the caller's matrices.
func (p *problem) release() {
	if p.operator != nil {
		p.operator.Release()
	}
	if p.constraints != nil {
		p.constraints.Release()
	}
}

// commit applies a staged update, and tells the engines what it has outdated.
func (s *Solver) commit(u *Update) error {
	p, revision := s.problem, &s.driver.Revision
	if u.changesBounds() {
		p.bounds.Set(u.Lower, u.Upper)
	}
	if u.Mu != nil {
		p.cones.Set(u.Mu)
	}
	if !u.operator().IsEmpty() {
		if err := p.commitOperator(); err != nil {
			return err
		}
	}
	if p.constraints != nil {
		p.constraints.Commit(p.corner(), u.ConstraintLower, u.ConstraintUpper)
		if p.constraints.IsOutgrown() {
			return s.rebuild()
		}
		if err := p.followConstraints(u); err != nil {
			return err
		}
	}
	if u.changesBounds() || u.Mu != nil || u.changesConstraintBounds() {
		revision.Set++
		p.followSet()
		s.driver.E.RefreshBounds()
	}
	if u.changesValues() {
		revision.Values++
		s.driver.E.RefreshMatrix()
	}
	return nil
}

func (p *problem) commitOperator() error {
	p.operator.Commit()
	return p.affine.Resurvey()
}

// followConstraints brings the problem in x and the multipliers up to date.
func (p *problem) followConstraints(u *Update) error {
	if c := p.constraints; u.changesConstraintBounds() {
		if p.multiplierBounds == nil {
			p.multiplierBounds = convex.NewBoundsEditor(p.pieces[p.ownPieces:])
		}
		p.multiplierBounds.Set(c.MinY, c.MaxY)
		copy(p.q[p.n:], c.B)
	}
	if joint, ok := p.f.(*linear.Affine); ok && u.changesValues() {
		return joint.Resurvey()
	}
	return nil
}

// rebuild starts afresh, for constraints that need more multipliers.
func (s *Solver) rebuild() error {
	if err := s.problem.constraints.Grow(); err != nil {
		return err
	}
	if err := s.problem.join(); err != nil {
		return err
	}
	s.connect(s.driver.settings)
	s.driver.build(s.spec)
	return nil
}
