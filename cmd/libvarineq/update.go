package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/solvers"
)

// checkQ returns an error unless values can replace q.
func (p *problem) checkQ(values []float64) error {
	if p.q == nil {
		return errors.New("a problem that is made from a function has no q")
	}
	return linear.CheckFinite("q", values)
}

//export varineq_update_q
func varineq_update_q(handle C.varineq_problem, q *C.const_double, report *C.varineq_error) C.int {
	return use(handle, report, func(p *problem) error {
		values := view[float64](q, p.n)
		err := p.checkQ(values)
		if err == nil {
			clear(p.q[copy(p.q, values):])
		}
		return err
	})
}

//export varineq_update
func varineq_update(handle C.varineq_problem, changes *C.const_changes, report *C.varineq_error) C.int {
	return use(handle, report, func(p *problem) error {
		if changes == nil {
			return errors.New("changes is NULL")
		}
		if err := checkSize("changes", changes.size, C.sizeof_varineq_changes); err != nil {
			return err
		}
		q := view[float64](changes.q, p.n)
		if err := p.checkQ(q); err != nil && q != nil {
			return err
		}
		u, err := p.readChanges(changes)
		if err != nil {
			return err
		}
		if err := p.update(u, copyOf[float64](changes.diagonal, p.n)); err != nil {
			return err
		}
		copy(p.q, q)
		return nil
	})
}

// readChanges copies the changes that go to the solver.
func (p *problem) readChanges(c *C.const_changes) (u solvers.Update, err error) {
	rows := C.int64_t(len(p.multipliers))
	switch {
	case p.constraints == nil && (c.lower != nil || c.upper != nil || c.a != nil):
		return u, errors.New("the problem has no constraints whose matrix or bounds could change")
	case p.gramRows == 0 && c.weights != nil:
		return u, errors.New("the problem has no Gram factor whose weights could change")
	case p.diagonal == nil && c.diagonal != nil:
		return u, errors.New("the problem was not given a diagonal that could change")
	}
	u = solvers.Update{
		Lower: copyOf[float64](c.set_lower, p.n), Upper: copyOf[float64](c.set_upper, p.n),
		ConstraintLower: copyOf[float64](c.lower, rows), ConstraintUpper: copyOf[float64](c.upper, rows),
		Weights: copyOf[float64](c.weights, p.gramRows), Product: c.product != 0 || c.diagonal != nil,
	}
	var errs [5]error
	u.Mu, errs[0] = p.readMu(c.mu, c.cones)
	u.M, errs[1] = copyOptionalMatrix("M", c.m)
	u.A, errs[2] = copyOptionalMatrix("A", c.a)
	u.B, errs[3] = copyOptionalMatrix("B", c.b)
	u.Payoff, errs[4] = copyOptionalMatrix("the payoff", c.payoff)
	return u, cmp.Or(errs[:]...)
}

// readMu returns one coefficient for each cone, from one for each or one for all.
func (p *problem) readMu(mu *C.const_double, count C.int64_t) ([]float64, error) {
	switch {
	case mu == nil:
		return nil, nil
	case count < 1 || count > p.n:
		return nil, fmt.Errorf("there are %d values of mu for %d unknowns", count, p.n)
	case count > 1:
		return copyOf[float64](mu, count), nil
	}
	pieces, err := convex.Split(p.set, int(p.n))
	if err != nil {
		return nil, err
	}
	cones := 0
	convex.DoBlocks(pieces, func(b convex.Block) {
		if b.Kind == convex.ConeBlock {
			cones++
		}
	})
	return slices.Repeat(view[float64](mu, 1), max(cones, 1)), nil
}

// update hands u to the solver and remembers it. The solver is what checks it.
func (p *problem) update(u solvers.Update, diagonal []float64) error {
	if p.solver == nil {
		p.choices = choices{}
	}
	return p.withSolver(p.choices, func() error {
		updated := false
		if diagonal != nil {
			defer func(old []float64) {
				if !updated {
					copy(p.diagonal, old)
				}
			}(slices.Clone(p.diagonal))
			copy(p.diagonal, diagonal)
		}
		err := p.solver.Update(u)
		if updated = err == nil; updated {
			p.remember(u)
		}
		return err
	})
}

// remember adds u to the updates that a new solver must be given.
func (p *problem) remember(u solvers.Update) {
	if p.updates == nil {
		p.updates = new(solvers.Update)
	}
	all := p.updates
	*all = solvers.Update{
		Lower: newer(u.Lower, all.Lower), Upper: newer(u.Upper, all.Upper), Mu: newer(u.Mu, all.Mu),
		ConstraintLower: newer(u.ConstraintLower, all.ConstraintLower), ConstraintUpper: newer(u.ConstraintUpper, all.ConstraintUpper),
		M: cmp.Or(u.M, all.M), A: cmp.Or(u.A, all.A), Payoff: cmp.Or(u.Payoff, all.Payoff),
		B: cmp.Or(u.B, all.B), Weights: newer(u.Weights, all.Weights), Product: u.Product || all.Product,
	}
}

func newer(changed, old []float64) []float64 {
	if changed == nil {
		return old
	}
	return changed
}
