package linear

import (
	"errors"

	"gonum.org/v1/gonum/mat"
)

// Fork returns the same operator for one engine. It shares the stored matrices
// with f, but nothing that a product or an Editor writes to.
func (f *Affine) Fork() *Affine {
	fork := &Affine{m: f.m, q: f.q, survey: f.survey}
	switch m := f.m.(type) {
	case Implicit:
		fork.m = m.Fork()
	case *Saddle:
		fork.m = &Saddle{m: m.m, a: m.a, at: m.at, primal: m.primal, dual: m.dual}
	}
	return fork
}

// Follow gives a fork the q that its origin has now.
func (f *Affine) Follow(origin *Affine) { f.q = origin.q }

// Changes holds new values for the parts of an operator. What is nil stays.
type Changes struct {
	// M is the whole matrix, or that part of a Saddle or a Gram.
	M mat.Matrix
	// Payoff is the A of a Saddle.
	Payoff mat.Matrix
	// B and Weights are those of a Gram.
	B       mat.Matrix
	Weights []float64
	// Product asks for a MatrixFree to be probed.
	Product bool
}

// IsEmpty reports whether c changes nothing.
func (c Changes) IsEmpty() bool {
	return c.M == nil && c.Payoff == nil && c.B == nil && c.Weights == nil && !c.Product
}

// Editor changes the values of a fork. Stage checks changes and has no effect,
// Commit applies them and cannot fail, and Release must follow either. Each part
// allocates when it first changes.
type Editor struct {
	f    *Affine
	team *Team

	m, payoff, b *slot
	gram         gramEditor
	prober       prober
	probed       bool
}

// NewEditor returns an Editor for f, whose products run on team.
func NewEditor(f *Affine, team *Team) *Editor { return &Editor{f: f, team: team} }

// TakeProducts returns how many products probing has taken since the last call.
func (e *Editor) TakeProducts() (count int) {
	count, e.prober.products = e.prober.products, 0
	return count
}

// placeOfM returns where the operator keeps its M.
func (e *Editor) placeOfM() *Matrix {
	switch m := e.f.m.(type) {
	case *Saddle:
		return &m.m
	case *Gram:
		return &m.m
	}
	return &e.f.m
}

// refuse returns an error if c changes a part that the operator lacks.
func (e *Editor) refuse(c Changes) error {
	_, isSaddle := e.f.m.(*Saddle)
	_, isGram := e.f.m.(*Gram)
	_, isMatrixFree := e.f.m.(*MatrixFree)
	switch {
	case e.f.World() != nil:
		return errors.New("a matrix that is split among MPI ranks cannot be updated")
	case c.M != nil && (isMatrixFree || *e.placeOfM() == nil):
		return errors.New("the operator has no stored M to update")
	case c.Payoff != nil && !isSaddle:
		return errors.New("the operator has no payoff matrix to update")
	case (c.B != nil || c.Weights != nil) && !isGram:
		return errors.New("the operator has no Gram factor or weights to update")
	case c.Product && !isMatrixFree:
		return errors.New("the operator is not matrix-free, so it has no product to update")
	}
	return nil
}

// Stage checks c, and keeps it for Commit.
func (e *Editor) Stage(c Changes) error {
	if err := e.refuse(c); err != nil {
		return err
	}
	if err := stageIn(&e.m, "M", *e.placeOfM(), c.M); err != nil {
		return err
	}
	switch m := e.f.m.(type) {
	case *Saddle:
		return stageIn(&e.payoff, "the payoff", m.a, c.Payoff)
	case *Gram:
		if err := stageIn(&e.b, "B", m.b, c.B); err != nil {
			return err
		}
		return e.gram.stage(m, e.b, c.Weights)
	case *MatrixFree:
		e.probed = true
		return e.prober.probe(e.team, m)
	}
	return nil
}

// stageIn stages m, unless it is nil, in a slot for old that it makes if need be.
func stageIn(s **slot, name string, old Matrix, m mat.Matrix) error {
	if m == nil {
		return nil
	}
	if *s == nil {
		*s = newSlot(name, old)
	}
	return (*s).stage(m)
}

// Commit applies what Stage has accepted. The operator needs a new survey then.
func (e *Editor) Commit() {
	if e.m.isStaged() {
		m := e.placeOfM()
		*m = e.m.store(*m)
	}
	switch m := e.f.m.(type) {
	case *Saddle:
		if e.payoff.isStaged() {
			m.a, m.at = e.payoff.storeBoth(m.a, m.at)
		}
	case *Gram:
		if e.b.isStaged() {
			m.b, m.bt = e.b.storeBoth(m.b, m.bt)
		}
		e.gram.commit(m)
	case *MatrixFree:
		if e.probed {
			e.prober.commit()
		}
	}
}

// Release forgets what was staged.
func (e *Editor) Release() {
	e.m.release()
	e.payoff.release()
	e.b.release()
	e.gram.staged, e.probed = false, false
}
