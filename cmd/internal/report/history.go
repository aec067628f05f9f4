package report

import (
	"fmt"
	"io"

	"github.com/varineq/varineq/solvers"
)

// Sample is the state of a solve at one time.
type Sample struct {
	Iteration, NF, NP int
	Seconds           float64
	// Estimate is that of the iterate's residual, and Residual the best measured one.
	Estimate, Residual float64
}

// History is the course of a solve. It thins out as the solve goes on, so that
// a billion iterations leave some thousands of samples.
type History []Sample

// Observe takes a sample if one is due.
func (h *History) Observe(p solvers.Progress) {
	const density = 500
	if n := len(*h); n == 0 || p.Iterations > (*h)[n-1].Iteration+p.Iterations/density {
		*h = append(*h, Sample{p.Iterations, p.NF, p.NP, p.Elapsed.Seconds(), p.Estimate, p.Residual})
	}
}

// Finish adds the end of the solve.
func (h *History) Finish(r solvers.Result) {
	if n := len(*h); n > 0 && (*h)[n-1].Iteration == r.Iterations {
		*h = (*h)[:n-1]
	}
	*h = append(*h, Sample{r.Iterations, r.NF, r.NP, (r.SetupTime + r.SolveTime).Seconds(), r.Residual, r.Residual})
}

// WriteCSV writes the samples under a header.
func (h History) WriteCSV(w io.Writer) error {
	_, err := fmt.Fprintln(w, "iteration,nf,np,seconds,estimate,residual")
	for _, s := range h {
		if err == nil {
			_, err = fmt.Fprintf(w, "%d,%d,%d,%.6f,%g,%g\n", s.Iteration, s.NF, s.NP, s.Seconds, s.Estimate, s.Residual)
		}
	}
	return err
}
