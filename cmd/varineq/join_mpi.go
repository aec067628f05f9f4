//go:build mpi

package main

import (
	"github.com/varineq/varineq/internal/host/cmpi"
	"github.com/varineq/varineq/internal/host/launcher"
)

func buildNote() string { return ", MPI: " + cmpi.Library() }

// join joins the MPI job, if a launcher has started this process.
func (p *process) join() error {
	if launcher.Rank() < 0 {
		return nil
	}
	world, err := cmpi.Join()
	if err != nil {
		return err
	}
	if p.leave = world.Close; world.Size() > 1 {
		p.world = world
	}
	return nil
}
