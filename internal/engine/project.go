package engine

import (
	"math"
	"slices"

	"github.com/varineq/varineq/internal/convex"
)

// projector holds the pieces of the set that a tile cannot project alone.
type projector struct {
	pieces  []convex.Piece
	coupled []*coupling
	opaque  []opaquePiece
	// opaqueInput spares a user's set from projecting in place. opaqueOutput
	// takes the result where only one side of it is wanted.
	opaqueInput, opaqueOutput []float64
	applying                  uint64 // the last pass that applies the coupled pieces' results
}

// opaquePiece is a piece that calls a user's projection.
type opaquePiece struct {
	*convex.Piece
	tiles     []tile
	bothSides bool
}

// coupling is a Coupled piece and the state of its projection.
type coupling struct {
	set   convex.Coupled
	tiles []tile
	side  Side
	spans bool // it goes on in other processes
	done  bool
}

func (e *Engine) initProjector() {
	first := 0
	for i := range e.pieces {
		p, end := &e.pieces[i], first
		for end < len(e.tiles) && e.tiles[end].piece == p {
			end++
		}
		switch {
		case p.Opaque != nil:
			e.addOpaque(p, e.tiles[first:end])
		case p.Coupled != nil:
			c := &coupling{set: p.Coupled, tiles: e.tiles[first:end], side: e.sideOf(p.Lo), spans: p.Spans}
			e.coupled = append(e.coupled, c)
			for i := range c.tiles {
				c.tiles[i].coupling = c
			}
		}
		first = end
	}
}

func (e *Engine) addOpaque(p *convex.Piece, tiles []tile) {
	bothSides := slices.ContainsFunc(tiles, func(t tile) bool { return t.side != tiles[0].side })
	e.opaque = append(e.opaque, opaquePiece{p, tiles, bothSides})
	if len(e.opaqueInput) < p.Hi-p.Lo {
		e.opaqueInput = make([]float64, p.Hi-p.Lo)
	}
	if bothSides && len(e.opaqueOutput) < p.Hi-p.Lo {
		e.opaqueOutput = make([]float64, p.Hi-p.Lo)
	}
}

// projectOpaque stores the piece's part of P(x) in dst, on the current side.
func (e *Engine) projectOpaque(p opaquePiece, dst, x *Vec) {
	if !p.bothSides && e.side.skips(p.tiles[0].side) {
		return
	}
	e.Flush()
	e.labels.enter(phaseProjection)
	defer e.labels.enter(phaseRest)
	n := copy(e.opaqueInput, x.data[p.Lo:p.Hi])
	if !p.bothSides || e.side == Both {
		p.Opaque.Project(dst.data[p.Lo:p.Hi:p.Hi], e.opaqueInput[:n:n])
		return
	}
	for i := range p.tiles {
		if t := &p.tiles[i]; e.side.skips(t.side) {
			clear(e.opaqueInput[t.lo-p.Lo : t.hi-p.Lo]) // that side of x may hold anything
		}
	}
	p.Opaque.Project(e.opaqueOutput[:n:n], e.opaqueInput[:n:n])
	for i := range p.tiles {
		if t := &p.tiles[i]; !e.side.skips(t.side) {
			copy(t.of(dst), e.opaqueOutput[t.at():])
		}
	}
}

// isLocal reports whether every tile projects on its own.
func (e *Engine) isLocal() bool { return len(e.coupled) == 0 && len(e.opaque) == 0 }

// Project queues dst = P(x).
func (e *Engine) Project(dst, x *Vec) {
	e.push(&op{dst: dst, x: x, phase: phaseProjection, run: func(o *op, t *tile) {
		t.projectLocal(t.of(o.dst), t.of(o.x))
	}})
	e.finishProjection(dst, x)
}

// projectLocal projects the tile if it can do so alone, and else does nothing.
func (t *tile) projectLocal(dst, x []float64) {
	if local := t.piece.Local; local != nil {
		local.ProjectPart(dst, x, t.at())
	}
}

// finishProjection completes dst = P(x) after an operation that has projected
// the local tiles. The first round of the coupled pieces joins the open pass,
// and their result joins the next.
func (e *Engine) finishProjection(dst, x *Vec) {
	e.count(&e.Counts.Projections)
	if e.isLocal() {
		return
	}
	if e.applying == e.serial {
		e.Flush()
	}
	pending := 0
	for _, c := range e.coupled {
		if c.done = e.side.skips(c.side); !c.done {
			c.set.Begin()
			pending++
		}
	}
	for pending > 0 {
		e.push(&op{x: x, phase: phaseProjection, run: measureTile})
		e.Flush()
		pending -= e.updateCoupled()
	}
	for _, p := range e.opaque {
		e.projectOpaque(p, dst, x)
	}
	if len(e.coupled) > 0 {
		e.push(&op{dst: dst, x: x, phase: phaseProjection, run: applyTile})
		e.applying = e.serial
	}
}

// updateCoupled ends a round, and returns how many pieces it has finished.
func (e *Engine) updateCoupled() (finished int) {
	for _, c := range e.coupled {
		if c.done {
			continue
		}
		total := convex.Tally{Max: math.Inf(-1)}
		for i := range c.tiles {
			total.Merge(c.tiles[i].tally)
		}
		if c.spans {
			e.mergeAll(&total)
		}
		if c.done = c.set.Update(total); c.done {
			finished++
		}
	}
	return finished
}

func measureTile(o *op, t *tile) {
	if c := t.coupling; c != nil && !c.done {
		t.tally = c.set.Measure(t.tally, t.of(o.x), t.at())
	}
}

func applyTile(o *op, t *tile) {
	if c := t.coupling; c != nil {
		c.set.Apply(t.of(o.dst), t.of(o.x), t.at())
	}
}
