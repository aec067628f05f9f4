package main

import (
	"errors"
	"fmt"

	"github.com/varineq/varineq/cmd/internal/cli"
	"github.com/varineq/varineq/cmd/internal/job"
)

const (
	exportIntro = `Usage: varineq export --problem NAME -M FILE -q FILE [flags]

Writes an affine built-in problem to files, in the formats that their extensions
name, and prints the command that solves it from them.`

	exportExamples = `  varineq export --problem obstacle --size 10000 -M M.mtx -q q.mtx
  varineq export --problem hphard --seed 7 -M M.npy -q q.npy --x0 start.npy`
)

func (p *process) export(args []string) error {
	var e job.Export
	f := cli.NewFlags("varineq export", exportIntro, exportExamples)
	f.Section("Flags")
	e.BuiltIn.Register(f)
	f.String(&e.M, "M FILE", "for the matrix: .mtx, .npz, .npy, .csv or .txt, with .gz or not")
	f.String(&e.Q, "q FILE", "for the vector: .mtx, .npy, .csv or .txt, with .gz or not")
	f.String(&e.X, "x0 FILE", "for the start")
	switch err := p.parse(f, args); {
	case err != nil:
		return err
	case e.BuiltIn.Name == "" || e.M == "" || e.Q == "":
		return errors.New("export needs --problem, -M and -q")
	case p.world != nil:
		return errors.New("export is not supported across MPI ranks; run it without mpirun")
	}
	setFlags, err := e.Write()
	if err == nil {
		_, err = fmt.Fprintf(p.stdout, "varineq solve -M %s -q %s %s%s\n", e.M, e.Q, setFlags, unless(e.X == "", " --x0 "+e.X))
	}
	return err
}
