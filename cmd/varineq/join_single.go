//go:build !mpi

package main

import (
	"fmt"

	"github.com/varineq/varineq/internal/host/launcher"
)

func buildNote() string { return "" }

// join only warns under mpirun, where this build has no job to join.
func (p *process) join() (err error) {
	if launcher.Rank() == 1 {
		_, err = fmt.Fprintln(p.stderr, "varineq: warning: this build has no MPI, so every rank works alone; build it with -tags mpi")
	}
	return err
}
