package solvers

import (
	"context"
	"errors"
	"time"

	"github.com/varineq/varineq/solvers/internal/run"
)

// Prepare does ahead of time the set-up that depends on neither q nor the start:
// the scaling and the estimates of norms. It is optional, since a solve does what
// is left. If ctx ends first, it returns ctx's error, and the next Prepare or Solve
// goes on from there. Settings.TimeLimit does not apply.
func (s *Solver) Prepare(ctx context.Context) error {
	if s.closed {
		return errors.New("solvers: the solver is closed")
	}
	d := &s.driver
	defer func(limit time.Duration) { d.ctx, d.settings.TimeLimit = nil, limit }(d.settings.TimeLimit)
	d.settings.TimeLimit = 0
	d.begin(ctx, time.Now())
	defer d.E.Flush()
	if preparer, hasSetUp := d.method.(run.Preparer); !hasSetUp || preparer.Prepare() {
		return nil
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return context.Canceled // that of another MPI rank
}
