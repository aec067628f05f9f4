// Command apicheck compares the exported Go API with the record in api.txt. Run it
// from the root of the repository, with Open MPI installed.
//
// A line that has gone is an incompatible change. A new line fails too, until
// -record adds it, since it is a promise from then on.
package main

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"log"
	"os"
	"os/exec"
	"slices"
	"strings"
)

const (
	module     = "github.com/varineq/varineq/"
	recordFile = "api.txt"
)

func main() {
	log.SetFlags(0)
	record := flag.Bool("record", false, "add the new lines to "+recordFile)
	flag.Parse()
	current, err := describeModule()
	if err != nil {
		log.Fatal(err)
	}
	text, err := os.ReadFile(recordFile)
	if err != nil {
		log.Fatal(err)
	}
	recorded := strings.FieldsFunc(string(text), func(c rune) bool { return c == '\n' || c == '\r' })
	switch gone, added := without(recorded, current), without(current, recorded); {
	case len(gone) > 0:
		log.Fatalf("incompatible change; these are gone or different:\n%s", strings.Join(gone, "\n"))
	case *record:
		if err := os.WriteFile(recordFile, []byte(strings.Join(current, "\n")+"\n"), 0o644); err != nil {
			log.Fatal(err)
		}
	case len(added) > 0:
		log.Fatalf("new API; record it with go run ./tools/apicheck -record:\n%s", strings.Join(added, "\n"))
	}
}

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
}

func describeModule() (lines []string, err error) {
	list := exec.Command("go", "list", "-tags", "mpi", "-export", "-deps", "-f", "{{.ImportPath}} {{.Name}} {{.Export}}", "./...")
	list.Stderr = os.Stderr
	out, err := list.Output()
	if err != nil {
		return nil, err
	}
	exports := map[string]string{}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for line := range strings.Lines(string(out)) {
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), " ", 3)
		path := fields[0]
		if exports[path] = fields[2]; !strings.HasPrefix(path, module) || strings.Contains(path, "/internal/") || fields[1] == "main" {
			continue
		}
		pkg, err := packages.Import(path)
		if err != nil {
			return nil, err
		}
		for _, feature := range describe(pkg) {
			lines = append(lines, strings.TrimPrefix(path, module)+": "+feature)
		}
	}
	slices.Sort(lines)
	return lines, nil
}

// describe returns a line for each thing in a package that a program can rely on.
func describe(pkg *types.Package) (lines []string) {
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		if !object.Exported() {
			continue
		}
		switch object := object.(type) {
		case *types.Const:
			lines = append(lines, fmt.Sprintf("const %s %s = %s", name, show(object.Type()), object.Val().ExactString()))
		case *types.TypeName:
			lines = append(lines, describeType(object)...)
		default:
			lines = append(lines, name+" "+show(object.Type()))
		}
	}
	return lines
}

func describeType(named *types.TypeName) (lines []string) {
	name := named.Name()
	switch under := named.Type().Underlying().(type) {
	case *types.Struct:
		lines = append(lines, "type "+name+" struct")
		for field := range under.Fields() {
			if field.Exported() {
				lines = append(lines, fmt.Sprintf("field %s.%s %s", name, field.Name(), show(field.Type())))
			}
		}
	case *types.Interface:
		// All methods share a line, since a new one breaks those who implement it.
		line := "type " + name + " interface"
		for method := range under.Methods() {
			line += "; " + method.Name() + " " + show(method.Type())
		}
		return []string{line}
	default:
		lines = append(lines, "type "+name+" "+show(under))
	}
	for _, receiver := range []types.Type{named.Type(), types.NewPointer(named.Type())} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() {
				lines = append(lines, fmt.Sprintf("method (%s).%s %s", show(receiver), method.Obj().Name(), show(method.Type())))
			}
		}
	}
	return lines
}

// show leaves out the names of parameters, which may change.
func show(t types.Type) string {
	signature, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, (*types.Package).Name)
	}
	list := func(tuple *types.Tuple) string {
		var parts []string
		for v := range tuple.Variables() {
			parts = append(parts, show(v.Type()))
		}
		return "(" + strings.Join(parts, ", ") + ")"
	}
	params := list(signature.Params())
	if signature.Variadic() {
		params += "..."
	}
	return "func" + params + strings.TrimSuffix(" "+list(signature.Results()), " ()")
}
