package solvers

import (
	"errors"
	"fmt"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/host/comm"
	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/kernel"
)

// problem is the caller's problem in the form that the engine works on. With
// constraints, that is the larger problem in x and the multipliers.
type problem struct {
	n       int // the caller's unknowns
	f       engine.Operator
	rowCost linear.Matrix // tells the engine the cost of the rows of a constrained function
	// pieces is the set. The first ownPieces are the caller's, and the rest the multipliers'.
	pieces    []convex.Piece
	ownPieces int

	// given is the caller's F. If that is affine, origin is the same, and affine
	// the solver's own view of it, which updates change.
	given          engine.Operator
	origin, affine *linear.Affine
	editors
	workers    *pool.Pool
	reordering *reordering // nil unless the engine has an order of its own

	// The rest is set only with constraints.
	constraints *linear.Constraints
	point, q    []float64 // of the larger problem
	multipliers []float64
	keepsStart  bool // multipliers is the caller's
}

func newProblem(f kernel.Operator, n int) *problem {
	if linear.IsNil(f) {
		return &problem{n: n}
	}
	p := &problem{n: n, f: f, given: f}
	if affine, ok := f.(*kernel.Affine); ok {
		p.origin = (*linear.Affine)(affine)
		p.affine = p.origin.Fork()
		p.f = p.affine
	}
	return p
}

// corner returns the matrix of the caller's F, or nil if that is not affine.
func (p *problem) corner() linear.Matrix {
	if p.affine == nil {
		return nil
	}
	return p.affine.Matrix()
}

// world returns the processes that share the problem, or nil if there is one.
func (p *problem) world() comm.World {
	if p.affine == nil {
		return nil
	}
	return p.affine.World()
}

// prepare checks the problem and adds its set and constraints.
func (p *problem) prepare(set kernel.Set, s *Settings, workers *pool.Pool) (err error) {
	switch {
	case p.f == nil:
		return errors.New("the operator is nil")
	case p.affine != nil && p.affine.Dim() != p.n:
		return fmt.Errorf("x has %d entries but M is %d×%d", p.n, p.affine.Dim(), p.affine.Dim())
	case p.affine == nil && p.n < 1:
		return fmt.Errorf("there are %d unknowns; there must be at least one", p.n)
	case p.world() != nil && s.Constraints != nil:
		return errors.New("linear constraints are not supported across MPI ranks")
	}
	if p.pieces, err = convex.Split(set, p.n); err != nil {
		return err
	}
	if p.pieces[0].Spans && p.world() == nil {
		return errors.New("the set spans the MPI ranks but the operator does not")
	}
	if s.Coulomb {
		if err := p.checkContacts(s); err != nil {
			return err
		}
	}
	if p.ownPieces, p.workers = len(p.pieces), workers; p.affine != nil {
		p.affine.SurveyOn(workers)
	}
	if err := p.arrange(s); err != nil {
		return err
	}
	if err := p.probe(workers); err != nil || s.Constraints == nil {
		return err
	}
	return p.constrain(s.Constraints, s.Multipliers)
}

// probe makes the editor of an affine F, and sizes the rows of a matrix-free one.
func (p *problem) probe(workers *pool.Pool) error {
	if p.affine == nil {
		return nil
	}
	p.operator = linear.NewEditor(p.affine, linear.NewTeam(workers))
	if !linear.NeedsProbing(p.corner()) {
		return nil
	}
	defer p.release()
	if err := p.operator.Stage(linear.Changes{Product: true}); err != nil {
		return err
	}
	return p.commitOperator()
}

// constrain turns p into the problem in x and the multipliers of c.
func (p *problem) constrain(c *kernel.Constraints, multipliers []float64) error {
	a, err := linear.Adopt(c.A)
	if err != nil {
		return fmt.Errorf("constraints: %w", err)
	}
	rows, cols := a.Dims()
	if cols != p.n {
		return fmt.Errorf("A has %d columns but x has %d entries", cols, p.n)
	}
	if multipliers != nil && len(multipliers) != rows {
		return fmt.Errorf("A has %d rows but there are %d multipliers", rows, len(multipliers))
	}
	rules, err := linear.NewConstraints(a, c.Lower, c.Upper)
	if err != nil || rows == 0 {
		return err
	}
	p.constraints, p.multipliers, p.keepsStart = rules, multipliers, multipliers != nil
	if !p.keepsStart {
		p.multipliers = make([]float64, rows)
	}
	return p.join()
}

// join builds the operator and the set of the problem in x and the multipliers.
func (p *problem) join() error {
	rules := p.constraints
	p.pieces, p.multiplierBounds = p.pieces[:p.ownPieces], nil
	p.point = make([]float64, p.n+len(rules.B))
	p.q = append(make([]float64, p.n, len(p.point)), rules.B...)

	box, err := kernel.NewBox(rules.MinY, rules.MaxY)
	if err != nil {
		return err
	}
	boxPieces, err := convex.Split(box, len(rules.B))
	if err != nil {
		return err
	}
	for _, piece := range boxPieces {
		piece.Lo, piece.Hi = piece.Lo+p.n, piece.Hi+p.n
		p.pieces = append(p.pieces, piece)
	}

	saddle, err := rules.Join(p.corner())
	if err != nil {
		return err
	}
	joint, err := linear.NewAffineOn(p.workers, saddle, p.q)
	switch whole, rows := (constrainedFunc{p.given, saddle, rules.B}), engine.RowsOf(p.given); {
	case p.affine != nil:
		p.f = joint
	case rows != nil:
		p.f, p.rowCost = constrainedRows{whole, rows}, saddle
	default:
		p.f = whole
	}
	return err
}

// constrainedFunc is (F(x) + Aᵀy, b − Ax) for an F that is not affine.
type constrainedFunc struct {
	f      engine.Operator
	saddle *linear.Saddle // with M = 0
	b      []float64
}

func (c constrainedFunc) Eval(dst, x []float64) {
	n := c.saddle.Primal()
	c.f.Eval(dst[:n:n], x[:n:n])
	copy(dst[n:], c.b)
	c.saddle.MulRows(dst, x, dst, 0)
}

// constrainedRows is constrainedFunc for an F that the workers can share.
type constrainedRows struct {
	constrainedFunc
	rows engine.RowOperator
}

func (c constrainedRows) EvalRows(dst, x []float64, first int) {
	n := c.saddle.Primal()
	own := min(max(n-first, 0), len(dst))
	if own > 0 {
		c.rows.EvalRows(dst[:own:own], x[:n:n], first)
	}
	copy(dst[own:], c.b[max(first-n, 0):])
	c.saddle.MulRows(dst, x, dst, first)
}

// load checks what may have changed since the last solve, and returns the
// engine's starting point. As a rule that is x itself.
func (p *problem) load(x []float64) ([]float64, error) {
	point, err := p.loadOwn(x)
	return point, comm.Agree(p.world(), err)
}

func (p *problem) loadOwn(x []float64) ([]float64, error) {
	if len(x) != p.n {
		return nil, fmt.Errorf("x has %d entries but the problem has %d unknowns", len(x), p.n)
	}
	if err := linear.CheckFinite("the start x", x); err != nil {
		return nil, err
	}
	var q []float64
	if p.affine != nil {
		p.affine.Follow(p.origin)
		q = p.affine.Q()
	}
	if err := linear.CheckFinite("q", q); err != nil {
		return nil, err
	}
	if len(q) > 0 && &q[0] == &x[0] {
		return nil, errors.New("x and q are the same slice")
	}
	if p.reordering != nil {
		return p.reordering.enter(p.affine, x)
	}
	if p.constraints == nil {
		return x, nil
	}
	if !p.keepsStart {
		clear(p.multipliers)
	}
	if err := linear.CheckFinite("multipliers", p.multipliers); err != nil {
		return nil, err
	}
	clear(p.q[copy(p.q, q):p.n])
	copy(p.point, x)
	p.constraints.Unfold(p.point[p.n:], p.multipliers)
	return p.point, nil
}

// store hands the engine's point back, in x and the multipliers.
func (p *problem) store(x []float64) (multipliers []float64) {
	copy(x, p.point)
	return p.currentMultipliers()
}

// currentMultipliers returns those of the engine's point, or nil without constraints.
func (p *problem) currentMultipliers() []float64 {
	if p.constraints != nil {
		p.constraints.Fold(p.multipliers, p.point[p.n:])
	}
	return p.multipliers
}

// fold restates a vector of the engine, in place, with one entry for each
// unknown and each of the caller's constraints.
func (p *problem) fold(v []float64) []float64 {
	if p.constraints == nil {
		return v
	}
	p.constraints.Fold(v[p.n:], v[p.n:])
	return v[:p.n+p.constraints.Rows()]
}
