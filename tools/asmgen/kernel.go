package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/types"
	"strings"
)

// kernel is one loop. Its portable version is written by hand in its package,
// under its name with the suffix Go.
type kernel struct {
	name      string
	signature string // as in Go, with named results
	body      func(m machine)
	// sameLengths makes the dispatcher panic unless all slices are equally long.
	sameLengths bool
	// atMostFourLanes makes AVX-512 use the AVX2 version.
	atMostFourLanes bool
	// portable is the call of a portable version that serves several kernels.
	portable string
}

// field is an argument or a result.
type field struct{ name, typ string }

func (f field) isSlice() bool { return strings.HasPrefix(f.typ, "[]") }

func (f field) size() int {
	if f.isSlice() {
		return 24
	}
	return 8
}

func (k kernel) fields() (args, results []field) {
	flatten := func(list *ast.FieldList) (fields []field) {
		if list == nil {
			return nil
		}
		for _, group := range list.List {
			for _, name := range group.Names {
				fields = append(fields, field{name.Name, types.ExprString(group.Type)})
			}
		}
		return fields
	}
	fn := must(parser.ParseExpr("func" + k.signature)).(*ast.FuncType)
	return flatten(fn.Params), flatten(fn.Results)
}

// loop runs body while count is at least step, and lowers count by step each time.
func loop(m machine, name string, count ireg, step int, body func()) {
	name = fmt.Sprintf("%s_%d", name, step)
	m.label(name)
	m.jumpIfLess(count, step, name+"_done")
	m.scope(body)
	m.addConst(count, -step)
	m.jump(name)
	m.label(name + "_done")
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
