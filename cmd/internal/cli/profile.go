package cli

import (
	"bytes"
	"io"
	"runtime"
	"runtime/pprof"
	"runtime/trace"

	"github.com/varineq/varineq/internal/files/atomicfile"
)

// Profiles names the files for profiles. An empty name means no such profile.
type Profiles struct{ CPU, Heap, Trace string }

// Start starts profiling, and returns the function that ends it and writes the files.
func (p Profiles) Start() (stop func() error, err error) {
	var cpu, heap, events bytes.Buffer
	files := []struct {
		path    string
		content *bytes.Buffer
	}{{p.CPU, &cpu}, {p.Heap, &heap}, {p.Trace, &events}}
	for _, f := range files {
		if f.path != "" && err == nil {
			err = atomicfile.Check(f.path)
		}
	}
	if p.CPU != "" && err == nil {
		err = pprof.StartCPUProfile(&cpu)
	}
	if p.Trace != "" && err == nil {
		err = trace.Start(&events)
	}
	return func() (err error) {
		if p.CPU != "" {
			pprof.StopCPUProfile()
		}
		if p.Trace != "" {
			trace.Stop()
		}
		if p.Heap != "" {
			runtime.GC()
			err = pprof.WriteHeapProfile(&heap)
		}
		for _, f := range files {
			if f.path != "" && err == nil {
				err = atomicfile.Write(f.path, func(w io.Writer) error { _, err := f.content.WriteTo(w); return err })
			}
		}
		return err
	}, err
}
