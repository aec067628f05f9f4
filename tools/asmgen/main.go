// Command asmgen writes the assembly and the dispatchers of packages simd and
// fused. Run it through go generate, or from its own folder:
//
//	go run . simd ../../simd
//	go run . fused ../../internal/fused
//
// It is a module of its own so that users do not depend on avo.
package main

import (
	"bytes"
	"log"
	"os"
	"path/filepath"
	"slices"

	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
)

var packages = map[string][]kernel{
	"simd":  slices.Concat(vectorKernels, denseKernels),
	"fused": slices.Concat(methodKernels, setKernels, sparseKernels, formatKernels, largeDenseKernels, panelKernels),
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 || packages[os.Args[1]] == nil {
		log.Fatal("usage: asmgen simd|fused FOLDER")
	}
	pkg, kernels := os.Args[1], packages[os.Args[1]]
	write := func(name string, content []byte) {
		if err := os.WriteFile(filepath.Join(os.Args[2], name), content, 0o644); err != nil {
			log.Fatal(err)
		}
	}
	for _, t := range []target{targetAMD64, targetARM64, targetPortable} {
		write(t.file+".go", t.dispatchers(pkg, kernels))
	}
	write(targetAMD64.file+".s", assembleAMD64(kernels))
	write(targetARM64.file+".s", assembleARM64(kernels))
}

func assembleAMD64(kernels []kernel) []byte {
	for _, k := range kernels {
		emitAMD64(k, "AVX2", 4)
		if k.version("AVX512") == "AVX512" {
			emitAMD64(k, "AVX512", 8)
		}
	}
	file := must(code.Result())
	if err := pass.Compile.Execute(file); err != nil {
		log.Fatal(err)
	}
	text := must(printer.NewGoAsm(printer.Config{}).Print(file))
	_, text, _ = bytes.Cut(text, []byte("\n\n")) // avo's own header
	return append([]byte(targetAMD64.header()), text...)
}

func assembleARM64(kernels []kernel) []byte {
	out := bytes.NewBufferString(targetARM64.header() + "#include \"textflag.h\"\n\n" + neonMacros)
	for _, k := range kernels {
		emitARM64(out, k)
	}
	return out.Bytes()
}
