package engine

import "github.com/varineq/varineq/simd"

// Comparison holds the sums over two values f and g of F, with c = λf − λg.
type Comparison struct {
	// Change is ‖f − g‖², and the others are ⟨f, f⟩, ⟨f, c⟩ and ⟨c, c⟩.
	Change, FF, FC, CC float64
}

// Compare returns the Comparison for a step λ, in one pass. It overwrites spare.
func (e *Engine) Compare(f, g *Vec, step float64, spare *Vec) Comparison {
	sums := e.push(&op{dst: spare, x: f, y: g, a: step, sums: 4, run: func(o *op, t *tile) {
		f, g, c, s := t.of(o.x), t.of(o.y), t.of(o.dst), t.sums[o.slot:]
		simd.Combine(c, o.a, f, -o.a, g)
		s[0], s[1], s[2], s[3] = simd.SquaredDistance(f, g), simd.Dot(f, f), simd.Dot(f, c), simd.Dot(c, c)
	}})
	return Comparison{sums.Value(), sums.next(1).Value(), sums.next(2).Value(), sums.next(3).Value()}
}
