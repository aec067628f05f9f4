package main

import (
	"encoding/csv"
	"errors"
	"io"

	"github.com/varineq/varineq/bench"
	"github.com/varineq/varineq/cmd/internal/cli"
	"github.com/varineq/varineq/cmd/internal/report"
)

// output is the choice among tables, JSON and CSV.
type output struct{ json, csv bool }

func (o *output) register(f *cli.Flags) {
	f.Bool(&o.json, "json", "print one JSON object")
	f.Bool(&o.csv, "csv", "print CSV")
}

func (o *output) check() error {
	if o.json && o.csv {
		return errors.New("give either --json or --csv, not both")
	}
	return nil
}

func (o *output) write(w io.Writer, object any, tables ...bench.Table) (err error) {
	if o.json {
		return report.JSON(w, object)
	}
	for i := 0; i < len(tables) && err == nil; i++ {
		if o.csv {
			err = csv.NewWriter(w).WriteAll(append([][]string{tables[i].Columns}, tables[i].Rows...))
		} else {
			err = tables[i].WriteMarkdown(w)
		}
	}
	return err
}
