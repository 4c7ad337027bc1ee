// Command asmgen writes the assembly kernels of package dense. It is a module
// of its own so that the library does not depend on avo. Run it through
//
//	go generate ./internal/dense
//
// Each kernel is described once, for any vector width. A kernel takes a pointer
// to a struct of package dense, whose layout the compiler supplies in go_asm.h.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
)

func main() {
	dir := flag.String("dir", "..", "directory of package dense")
	flag.Parse()
	for name, lanes := range map[string]int{"avx2": 4, "avx512": 8} {
		if err := write(filepath.Join(*dir, name+"_amd64.s"), lanes); err != nil {
			log.Fatal(err)
		}
	}
}

func write(path string, lanes int) error {
	e := &emitter{Context: build.NewContext(), lanes: lanes}
	e.ConstraintExpr("!noasm")
	e.maskTable()
	e.strip()
	e.dots()
	e.sweepRows()
	e.sweepColumns()
	e.substitute()
	e.copyRows("copyRows", false)
	e.copyRows("copyPadded", true)
	e.sumSquares()
	e.scale()
	if !e.avx512() {
		e.copyTransposed()
	}

	file, err := e.Result()
	if err != nil {
		return fmt.Errorf("describe %s: %w", path, err)
	}
	file.Includes = append(file.Includes, "go_asm.h")
	if err := pass.Compile.Execute(file); err != nil {
		return fmt.Errorf("compile %s: %w", path, err)
	}
	text, err := printer.NewGoAsm(printer.Config{Name: "asmgen"}).Print(file)
	if err != nil {
		return fmt.Errorf("print %s: %w", path, err)
	}
	return os.WriteFile(path, text, 0o644)
}
