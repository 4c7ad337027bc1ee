// Command asmgen writes the assembly kernels of packages dense, kernel and elementwise.
// It is a module of its own so that the library does not depend on avo. Run it through
//
//	go generate ./internal/dense
//
// Each kernel is described once, for any vector width. A kernel takes a pointer
// to a struct of its package, whose layout the compiler supplies in go_asm.h.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
)

func main() {
	dir := flag.String("dir", "..", "directory of package dense")
	flag.Parse()
	for name, lanes := range map[string]int{"avx2": 4, "avx512": 8} {
		name += "_amd64.s"
		if err := errors.Join(
			write(filepath.Join(*dir, name), lanes, (*emitter).packageDense),
			write(filepath.Join(*dir, "..", "kernel", name), lanes, (*emitter).packageKernel),
			write(filepath.Join(*dir, "..", "elementwise", name), lanes, (*emitter).packageElementwise),
		); err != nil {
			log.Fatal(err)
		}
	}
}

func (e *emitter) packageDense() {
	e.strip()
	e.dots()
	e.shortDots()
	e.replay()
	e.replayBack()
	e.sweepRows()
	e.sweepColumns()
	e.substitute()
	e.copyRows("copyRows", false)
	e.copyRows("copyPadded", true)
	e.sumSquares()
	e.scale()
	e.reflectRows()
	e.rotatePairs()
	e.addWeighted()
	e.scaleBoth()
	e.overlaps()
	if e.avx512() {
		e.splitOrMerge("split", true)
		e.splitOrMerge("merge", false)
	} else {
		e.copyTransposed()
		e.prefetch()
		e.fourColumns()
	}
}

func (e *emitter) packageKernel() {
	e.differences("differences", false)
	e.differences("gaps", true)
	e.distances()
	e.profiles()
}

func (e *emitter) packageElementwise() {
	e.arithmetic()
	e.exponentials()
	e.chained("log", e.wholeLog)
	e.chained("sin", func(x vector, spare []vector) { e.shiftedSin(x, 0, spare) })
	e.chained("cos", func(x vector, spare []vector) { e.shiftedSin(x, 1, spare) })
	e.largest()
	e.gridDot()
	if !e.avx512() {
		e.addRows()
	}
}

func write(path string, lanes int, kernels func(*emitter)) error {
	e := &emitter{Context: build.NewContext(), lanes: lanes, constants: map[uint64]operand.Mem{}}
	e.ConstraintExpr("!noasm")
	e.maskTable()
	kernels(e)

	file, err := e.Result()
	if err != nil {
		return fmt.Errorf("describe %s: %w", path, err)
	}
	broadcastConstants(file)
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
