package main

import (
	"encoding/json"
	"io"
	"path/filepath"

	"github.com/tqscluster/tqs-cluster/internal/cli"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
	"github.com/tqscluster/tqs-cluster/internal/file/table"
)

func (r *run) addArrayOutput() {
	r.command.Flags().StringVarP(&r.output, "output", "o", "", "`FILE` to write: .npy, .csv or .mtx (default CSV on standard output)")
}

func (r *run) addMatrixOutput() {
	r.command.Flags().StringVarP(&r.output, "output", "o", "", "the .tqs `FILE` to write")
}

// checkArrayOutput and checkMatrixOutput refuse an output before the work, not after it.
func (r *run) checkArrayOutput() error {
	if r.output == "" {
		return nil
	}
	if err := arrayfile.CheckOutput(r.output); err != nil {
		return err
	}
	return atomicfile.Check(r.output)
}

func (r *run) checkMatrixOutput() error {
	if !hasTQSExtension(r.output) {
		return fault.Inputf("%s writes a TQS matrix; name its file with -o NAME.tqs", r.command.Name())
	}
	return atomicfile.Check(r.output)
}

// writeImage is writeResult for a result that has the operand's columns, and its names if it came with some.
func (r *run) writeImage(matrixPath string, a matrix, v vectors, byRows bool, compute func() (*array.Array, error)) error {
	names, err := r.matchNames(v, a, byRows)
	if err != nil {
		return err
	}
	return r.writeResult(matrixPath, func() (*array.Array, error) {
		result, err := compute()
		if err == nil && names != nil {
			result.Names, result.Labels = names, v.Labels
		}
		return result, err
	})
}

// writeResult computes an array from the matrix in a file, and writes or prints it.
func (r *run) writeResult(matrixPath string, compute func() (*array.Array, error)) error {
	stop := r.report.Seconds.applying()
	a, err := compute()
	if stop(); err != nil {
		return about(matrixPath, err)
	}
	switch {
	case r.output != "":
		r.bar.show("write "+filepath.Base(r.output), 0, -1)
		r.report.Output = r.output
		return arrayfile.Write(r.ctx, r.output, a)
	case r.json:
		return r.report.setResult(a)
	default:
		r.report.data = func(out io.Writer) error { return table.Write(out, a) }
		return nil
	}
}

func (r *run) writeMatrix(a matrix) error {
	r.bar.show("write "+filepath.Base(r.output), 0, -1)
	r.report.Output = r.output
	r.report.describeMatrix(a)
	if e := a.RelativeError(); r.unexpected(e) > fewDigits {
		r.report.warn("the result's relative error is about %.1e, from its operands' errors or their rounding, which leaves only %d correct digits", e, digits(e))
	}
	return a.Save(r.ctx, r.output)
}

// unexpected returns a matrix's relative error, or 0 if that is no more than its tolerance leads the user to expect.
func (r *run) unexpected(loss float64) float64 {
	if loss <= 10*max(r.build.tol, r.coarseTol) {
		return 0
	}
	return loss
}

// print leaves standard output to the data when there is any, so that it can be piped.
func (r *run) print() error {
	out := r.command.OutOrStdout()
	defer r.report.printNotes(cli.Printable(r.command.ErrOrStderr()))
	if r.json {
		return json.NewEncoder(out).Encode(r.report)
	}
	if r.report.data != nil {
		if err := r.report.data(out); err != nil || r.bar == nil {
			return err
		}
		out = r.command.ErrOrStderr()
	}
	r.report.printTable(out)
	return nil
}
