package main

import (
	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// figureCommand makes c add figures of one matrix to the report.
func figureCommand(c *cobra.Command, needsSquare bool, measure func(r *run, a matrix) error) *cobra.Command {
	return newRun(c, func(r *run, operands []string) error {
		a, err := r.matrix(operands[0], r.squareIf(needsSquare, operands[0]))
		if err != nil {
			return err
		}
		return about(operands[0], measure(r, a))
	}).addSharedFlags()
}

func (r *run) squareIf(needed bool, path string) sizeCheck {
	if needed {
		return r.square(path)
	}
	return anySize
}

func logdetCommand() *cobra.Command {
	return figureCommand(&cobra.Command{
		Use:     "logdet A",
		Short:   "Report log|det A| and the determinant's sign, or for a complex matrix its phase",
		Example: `  tqs-coord logdet A.mtx --json`,
	}, true, func(r *run, a matrix) error {
		f, err := r.factor(a)
		if err != nil {
			return err
		}
		defer stopwatch(&r.report.Seconds.Apply)()
		if f, ok := f.(*tqs.CFactors); ok {
			logDet, sign, err := f.LogDet(r.ctx)
			r.report.LogDet, r.report.Sign = realNumber(logDet), complexNumber(sign)
			return err
		}
		logDet, sign, err := f.(*tqs.Factors).LogDet(r.ctx)
		r.report.LogDet, r.report.Sign = realNumber(logDet), realNumber(sign)
		return err
	})
}

func traceCommand() *cobra.Command {
	return figureCommand(&cobra.Command{
		Use:     "trace A",
		Short:   "Report the sum of a matrix's diagonal",
		Example: `  tqs-coord trace inverse.tqs`,
	}, false, func(r *run, a matrix) error {
		defer stopwatch(&r.report.Seconds.Apply)()
		if a, ok := a.(*tqs.CMatrix); ok {
			trace, err := a.Trace(r.ctx)
			r.report.Trace = complexNumber(trace)
			return err
		}
		trace, err := a.(*tqs.Matrix).Trace(r.ctx)
		r.report.Trace = realNumber(trace)
		return err
	})
}

func normCommand() *cobra.Command {
	return figureCommand(&cobra.Command{
		Use:     "norm A",
		Short:   "Report a matrix's Frobenius norm, and an estimate of its 2-norm",
		Example: `  tqs-coord norm A.tqs`,
	}, false, func(r *run, a matrix) error {
		defer stopwatch(&r.report.Seconds.Apply)()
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
	}, true, func(r *run, a matrix) error {
		f, err := r.factor(a)
		if err != nil {
			return err
		}
		defer stopwatch(&r.report.Seconds.Apply)()
		cond, err := f.Cond(r.ctx)
		r.report.Cond = &cond
		return err
	})
}
