// Command notices prints the licences of Go and of the other modules that the
// given packages contain. They must travel with a binary.
//
// Usage:
//
//	go run ./tools/notices PACKAGE...
package main

import (
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

var isLicence = regexp.MustCompile(`(?i)(^|/)(licen[cs]e|copying|notice)[^/]*$|licenses/`).MatchString

func main() {
	log.SetFlags(0)
	if err := run(os.Args[1:]); err != nil {
		log.Fatal("notices: ", err)
	}
}

func run(packages []string) error {
	const nameAndFolder = "{{if .Standard}}go {{.Root}}{{else if not .Module.Main}}{{.Module.Path}} {{.Module.Dir}}{{end}}"
	list := exec.Command("go", append([]string{"list", "-deps", "-buildvcs=false", "-f", nameAndFolder}, packages...)...)
	list.Stderr = os.Stderr
	modules, err := list.Output()
	if err != nil {
		return err
	}
	for _, module := range slices.Compact(slices.Sorted(strings.Lines(string(modules)))) {
		name, folder, _ := strings.Cut(strings.TrimSpace(module), " ")
		if err := printLicences(name, os.DirFS(folder)); err != nil {
			return err
		}
	}
	return nil
}

// printLicences prints those at the top of a module and one folder down.
func printLicences(module string, files fs.FS) error {
	top, _ := fs.Glob(files, "*") // Only a bad pattern fails.
	below, _ := fs.Glob(files, "*/*")
	found := false
	for _, name := range slices.Concat(top, below) {
		if info, err := fs.Stat(files, name); err != nil || info.IsDir() || !isLicence(name) {
			continue
		}
		text, err := fs.ReadFile(files, name)
		if err != nil {
			return err
		}
		fmt.Printf("\n== %s: %s\n\n%s", module, name, text)
		found = true
	}
	if !found { // Some distributions keep Go's licence elsewhere.
		log.Printf("notices: %s has no licence file", module)
	}
	return nil
}
