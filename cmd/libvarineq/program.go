package main

// #include <stdlib.h>
// #include "bridge.h"
import "C"

import (
	"errors"
	"strings"
	"sync"
	"unsafe"

	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/problems/mps"
	"github.com/varineq/varineq/sparse"
)

// programs maps each *C.varineq_program to the arena that holds it and its arrays.
var programs sync.Map

// arena is C memory that is freed together.
type arena []unsafe.Pointer

func (a arena) free() {
	for _, block := range a {
		C.free(block)
	}
}

// store copies values into the arena, as an array of the C type CT.
func store[CT, T any](a *arena, values []T) *CT {
	var one T
	block := C.malloc(C.size_t(len(values)) * C.size_t(unsafe.Sizeof(one)))
	*a = append(*a, block)
	copy(unsafe.Slice((*T)(block), len(values)), values)
	return (*CT)(block)
}

func (a *arena) text(text string) *C.char { return store[C.char](a, []byte(text+"\x00")) }

func (a *arena) texts(texts []string) **C.char {
	pointers := make([]*C.char, len(texts))
	for i, text := range texts {
		pointers[i] = a.text(text)
	}
	return store[*C.char](a, pointers)
}

func (a *arena) matrix(m *sparse.CSR) C.varineq_matrix {
	rows, cols := m.Dims()
	start, column, value := m.Raw()
	return C.varineq_matrix{
		rows: C.int64_t(rows), cols: C.int64_t(cols),
		row_start: store[C.int64_t](a, start), column: store[C.int32_t](a, column), value: store[C.double](a, value),
	}
}

func (a *arena) program(p *mps.Program) *C.varineq_program {
	c := C.varineq_program{
		name: a.text(p.Name), warning: a.text(strings.Join(p.Warnings, "; ")), maximize: flag(p.Maximize),
		m: a.matrix(p.Q), q: store[C.double](a, p.C), constant: C.double(p.Constant),
		set_lower: store[C.double](a, p.Lower), set_upper: store[C.double](a, p.Upper),
		column_names: a.texts(p.Columns), row_names: a.texts(p.Rows),
	}
	if rules := p.Constraints; rules != nil {
		c.a = a.matrix(rules.A.(*sparse.CSR))
		c.lower, c.upper = store[C.double](a, rules.Lower), store[C.double](a, rules.Upper)
	}
	return store[C.varineq_program](a, []C.varineq_program{c})
}

//export varineq_read_mps
func varineq_read_mps(path *C.const_char, limits *C.const_limits, program **C.varineq_program, report *C.varineq_error) C.int {
	return guard(report, func() error {
		if path == nil || program == nil {
			return errors.New("path or program is NULL")
		}
		*program = nil
		var options mps.Options
		if limits != nil {
			options = mps.Options{MaxMemory: int64(limits.max_memory), MaxLine: int64(limits.max_line), MaxExpanded: int64(limits.max_expanded)}
		}
		p, err := mps.ReadFile(C.GoString(path), options)
		if err != nil {
			return err
		}
		var memory arena
		*program = memory.program(p)
		programs.Store(*program, memory)
		return nil
	})
}

//export varineq_free_program
func varineq_free_program(program *C.varineq_program) {
	if memory, ok := programs.LoadAndDelete(program); ok {
		memory.(arena).free()
	}
}

func newProgramProblem(c *C.const_program) (*problem, error) {
	if c == nil {
		return nil, errors.New("the program is NULL")
	}
	if err := checkCount("unknowns", c.m.rows, bytesPerUnknown); err != nil {
		return nil, err
	}
	box, err := kernel.NewBox(view[float64](c.set_lower, c.m.rows), view[float64](c.set_upper, c.m.rows))
	if err != nil {
		return nil, err
	}
	p, err := newStoredProblem(&c.m, nil, nil, c.q, box)
	if err != nil {
		return nil, err
	}
	p.statement = statement{constant: float64(c.constant), maximize: c.maximize != 0}
	if c.a.rows > 0 {
		err = p.constrain(c.a.rows, c.a.row_start, c.a.column, c.a.value, c.lower, c.upper)
	}
	return p, err
}

//export varineq_problem_program
func varineq_problem_program(program *C.const_program, handle *C.varineq_problem, report *C.varineq_error) C.int {
	return guard(report, func() error {
		p, err := newProgramProblem(program)
		return publish(p, err, handle)
	})
}
