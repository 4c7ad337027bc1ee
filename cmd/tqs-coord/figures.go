package main

import (
	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// figureCommand makes c add figures of one matrix to the report.
func figureCommand(c *cobra.Command, needsSquare bool, measure func(r *run, a *tqsio.Matrix) error) *cobra.Command {
	return newRun(c, func(r *run, operands []string) error {
		a, err := r.matrix(operands[0], r.squareIf(needsSquare))
		if err != nil {
			return err
		}
		defer r.applying()()
		return measure(r, a)
	}).addSharedFlags()
}

func logdetCommand() *cobra.Command {
	return figureCommand(&cobra.Command{
		Use:     "logdet A",
		Short:   "Report log|det A| and the determinant's sign, or for a complex matrix its phase",
		Example: `  tqs-coord logdet A.mtx --json`,
	}, true, func(r *run, a *tqsio.Matrix) error {
		d, err := a.LogDet(r.ctx)
		r.report.LogDet, r.report.LogDetError, r.report.Sign = realNumber(d.Log), &d.Error, figureOf(a, d.Sign)
		return err
	})
}

// figureOf returns a figure that is complex if its matrix is.
func figureOf(a *tqsio.Matrix, value complex128) *number { return &number{value, a.Complex() != nil} }

func traceCommand() *cobra.Command {
	return figureCommand(&cobra.Command{
		Use:     "trace A",
		Short:   "Report the sum of a matrix's diagonal",
		Example: `  tqs-coord trace inverse.tqs`,
	}, false, func(r *run, a *tqsio.Matrix) error {
		trace, err := a.Trace(r.ctx)
		r.report.Trace = figureOf(a, trace)
		return err
	})
}

func normCommand() *cobra.Command {
	return figureCommand(&cobra.Command{
		Use:     "norm A",
		Short:   "Report a matrix's Frobenius norm, and an estimate of its 2-norm",
		Example: `  tqs-coord norm A.tqs`,
	}, false, func(r *run, a *tqsio.Matrix) error {
		frobenius, err := a.FrobeniusNorm(r.ctx)
		if err != nil {
			return err
		}
		norm, err := a.Norm2(r.ctx)
		r.report.Frobenius, r.report.Norm2 = realNumber(frobenius), &norm
		return err
	})
}

func condCommand() *cobra.Command {
	return figureCommand(&cobra.Command{
		Use:     "cond A",
		Short:   "Report an estimate of a matrix's condition number",
		Example: `  tqs-coord cond A.mtx`,
	}, true, func(r *run, a *tqsio.Matrix) error {
		cond, err := a.Cond(r.ctx)
		r.report.Cond = &cond
		return err
	})
}
