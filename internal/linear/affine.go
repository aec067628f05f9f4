package linear

import (
	"errors"
	"fmt"
	"math"

	"github.com/varineq/varineq/internal/host/comm"
	"github.com/varineq/varineq/internal/host/pool"
	"github.com/varineq/varineq/simd"
)

// Affine is the operator F(x) = Mx + q.
type Affine struct {
	m        Matrix
	q        []float64
	survey   Survey
	surveyor surveyor
}

// NewAffine checks M and q and returns their operator. It keeps both. A nil q
// is zero.
func NewAffine(m Matrix, q []float64) (*Affine, error) { return NewAffineOn(nil, m, q) }

// NewAffineOn is NewAffine for one solver, whose workers survey M. They may be nil.
func NewAffineOn(workers *pool.Pool, m Matrix, q []float64) (*Affine, error) {
	f := &Affine{m: m}
	f.SurveyOn(workers)
	world := f.World()
	switch rows, cols := m.Dims(); {
	case rows != cols:
		return nil, fmt.Errorf("M is %d×%d, not square", rows, cols)
	case rows == 0 && world == nil:
		return nil, errors.New("M is empty")
	}
	if err := comm.Agree(world, f.SetQ(q)); err != nil {
		return nil, err
	}
	if err := f.Resurvey(); err != nil {
		return nil, err
	}
	return f, nil
}

// SurveyOn lets some workers, which may be nil, make the surveys from now on.
func (f *Affine) SurveyOn(workers *pool.Pool) {
	if workers != nil {
		f.surveyor.team = *NewTeam(workers)
	}
}

// Resurvey looks at the entries of M, as is needed after they have changed. If
// it refuses one, the last survey stays. Only the first call allocates.
func (f *Affine) Resurvey() error {
	survey, err := f.surveyor.of("M", f.m)
	if err = comm.Agree(f.World(), err); err == nil {
		f.survey = survey
		f.survey.merge(f.World())
	}
	return err
}

// World returns the processes that M is split among, or nil if it is whole.
func (f *Affine) World() comm.World {
	if s, ok := f.m.(*Shard); ok {
		return s.World
	}
	return nil
}

// Dim returns the number of unknowns.
func (f *Affine) Dim() int {
	n, _ := f.m.Dims()
	return n
}

// Matrix returns M.
func (f *Affine) Matrix() Matrix { return f.m }

// Q returns q, which is nil for zero.
func (f *Affine) Q() []float64 { return f.q }

// SetQ checks q and makes it the constant term.
func (f *Affine) SetQ(q []float64) error {
	if n := f.Dim(); q != nil && len(q) != n {
		return fmt.Errorf("q has %d entries but M is %d×%d", len(q), n, n)
	}
	if err := CheckFinite("q", q); err != nil {
		return err
	}
	f.q = q
	return nil
}

// SwapQ is SetQ without a check. It returns the q that it replaces.
func (f *Affine) SwapQ(q []float64) (old []float64) {
	old, f.q = f.q, q
	return old
}

// Survey returns what is known of M.
func (f *Affine) Survey() *Survey { return &f.survey }

// Eval stores F(x) in dst.
func (f *Affine) Eval(dst, x []float64) {
	// Assembly cannot be preempted, so each call is kept short.
	const batch = 1024
	if s, ok := f.m.(*Shard); ok {
		s.StartFetch(x)
		s.FinishFetch()
	}
	for lo := 0; lo < len(dst); {
		hi := min(f.m.NextCut(lo+batch), len(dst))
		f.EvalRows(dst[lo:hi], x, lo)
		lo = hi
	}
}

// EvalRows stores F(x)[first:first+len(dst)] in dst.
func (f *Affine) EvalRows(dst, x []float64, first int) {
	var add []float64
	if f.q != nil {
		add = f.q[first : first+len(dst)]
	}
	f.m.MulRows(dst, x, add, first)
}

// CheckFinite returns an error that names the first entry of v that is not finite.
func CheckFinite(name string, v []float64) error {
	const batch = 1 << 16
	for lo := 0; lo < len(v); lo += batch {
		part := v[lo:min(lo+batch, len(v))]
		if IsFinite(simd.MaxAbs(part)) {
			continue
		}
		for i, value := range part {
			if !IsFinite(value) {
				return fmt.Errorf("%s[%d] is %v", name, lo+i, value)
			}
		}
	}
	return nil
}

// IsFinite reports whether v is neither NaN nor infinite.
func IsFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
