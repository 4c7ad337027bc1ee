package main

import (
	"encoding/json"
	"io"
	"path/filepath"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/cli"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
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
	return tqsio.CheckArrayOutput(r.output)
}

func hasTQSExtension(path string) bool { return strings.EqualFold(filepath.Ext(path), ".tqs") }

func (r *run) checkMatrixOutput() error {
	if !hasTQSExtension(r.output) {
		return fault.Inputf("%s writes a TQS matrix; name its file with -o NAME.tqs", r.command.Name())
	}
	return tqsio.CheckWritable(r.output)
}

// writeArray computes an array, and writes or prints it.
func (r *run) writeArray(compute func() (*tqsio.Array, error)) error {
	stop := r.applying()
	a, err := compute()
	if stop(); err != nil {
		return err
	}
	switch {
	case r.output != "":
		r.bar.show("write "+filepath.Base(r.output), 0, -1)
		r.report.Output = r.output
		return tqsio.WriteArray(r.ctx, r.output, a)
	case r.json:
		return r.report.setResult(a)
	default:
		r.report.data = func(out io.Writer) error { return tqsio.WriteCSV(out, a) }
		return nil
	}
}

// writeFile takes work that writes the output itself.
func (r *run) writeFile(compute func() error) error {
	defer r.applying()()
	r.report.Output = r.output
	return compute()
}

// writeMatrix computes a matrix, and saves it.
func (r *run) writeMatrix(compute func() (*tqsio.Matrix, error)) error {
	stop := r.applying()
	a, err := compute()
	if stop(); err != nil {
		return err
	}
	return r.save(a)
}

func (r *run) save(a *tqsio.Matrix) error {
	r.bar.show("write "+filepath.Base(r.output), 0, -1)
	r.subject, r.report.Output = a, r.output
	return a.Save(r.ctx, r.output)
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
