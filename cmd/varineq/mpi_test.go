//go:build mpi

package main

import (
	"testing"

	"github.com/varineq/varineq/internal/testkit/scripttest"
)

func TestScriptsOverSharedMemory(t *testing.T) { runOver(t, "self,vader") }

func TestScriptsOverLoopbackTCP(t *testing.T) { runOver(t, "self,tcp") }

func runOver(t *testing.T, transports string) {
	scripttest.Run(t, "testdata/mpi", scripttest.MPIEnv(transports)...)
}
