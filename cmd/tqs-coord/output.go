package main

import (
	"encoding/json"
	"io"
	"path/filepath"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/atomicfile"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/format"
	"github.com/tqscluster/tqs-cluster/tqs"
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
	if err := format.CheckOutput(r.output); err != nil {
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

// writeArray takes the size apart from the values, since gonum forgets that of an empty matrix.
func (r *run) writeArray(rows, cols int, values *mat.Dense, vector bool) error {
	a := &format.Array{Rows: rows, Cols: cols, Vector: vector, Dense: values.RawMatrix().Data}
	switch {
	case r.output != "":
		r.bar.show("write "+filepath.Base(r.output), 0, -1)
		r.report.Output = r.output
		return format.WriteArray(r.ctx, r.output, a)
	case r.json:
		return r.report.setResult(a)
	default:
		r.report.data = func(out io.Writer) error { return format.WriteCSV(out, a) }
		return nil
	}
}

func (r *run) writeMatrix(a *tqs.Matrix) error {
	r.bar.show("write "+filepath.Base(r.output), 0, -1)
	r.report.Output = r.output
	r.report.describeMatrix(a)
	return a.Save(r.ctx, r.output)
}

// print leaves standard output to the data when there is any, so that it can be piped.
func (r *run) print() error {
	out := r.command.OutOrStdout()
	if r.json {
		return json.NewEncoder(out).Encode(r.report)
	}
	if r.report.data != nil {
		if err := r.report.data(out); err != nil {
			return err
		}
		if out = r.command.ErrOrStderr(); r.bar == nil {
			r.report.printNotes(out)
			return nil
		}
	}
	r.report.printTable(out)
	r.report.printNotes(r.command.ErrOrStderr())
	return nil
}
