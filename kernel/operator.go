package kernel

// Operator is a function F from ℝⁿ to ℝⁿ.
type Operator interface {
	// Eval stores F(x) in dst. The slices have the same length and do not
	// overlap. Eval must set all of dst, leave x as it is, and keep neither.
	Eval(dst, x []float64)
}

// RowOperator is an Operator whose components can be evaluated apart. Solvers
// and pools share it among their workers. A type that declares its own Eval and
// only inherits EvalRows from an embedded field is evaluated by Eval.
type RowOperator interface {
	Operator
	// EvalRows stores F(x)[first:first+len(dst)] in dst. It is called
	// concurrently, on ranges that do not overlap.
	EvalRows(dst, x []float64, first int)
}

// Func makes an Operator of a function. A solver calls it on the goroutine
// that called Solve.
type Func func(dst, x []float64)

// Eval calls f(dst, x).
func (f Func) Eval(dst, x []float64) { f(dst, x) }

// RowFunc makes a RowOperator of a function, which must be safe for concurrent use.
type RowFunc func(dst, x []float64, first int)

// Eval calls f(dst, x, 0).
func (f RowFunc) Eval(dst, x []float64) { f(dst, x, 0) }

// EvalRows calls f(dst, x, first).
func (f RowFunc) EvalRows(dst, x []float64, first int) { f(dst, x, first) }
