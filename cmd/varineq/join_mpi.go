//go:build mpi

package main

import (
	"os"

	"github.com/varineq/varineq/internal/host/cmpi"
)

const buildNote = ", MPI"

// join joins the MPI job, if a launcher has started this process.
func (p *process) join() (leave func(), err error) {
	if os.Getenv("OMPI_COMM_WORLD_SIZE")+os.Getenv("PMIX_RANK")+os.Getenv("PMI_RANK") == "" {
		return func() {}, nil
	}
	world, err := cmpi.Join()
	if err != nil {
		return nil, err
	}
	if world.Size() > 1 {
		p.world, p.neighbours = world, world.Neighbours
	}
	return world.Close, nil
}
