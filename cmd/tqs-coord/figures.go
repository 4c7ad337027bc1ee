package main

import (
	"math"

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
		var loss float64
		err := r.aimWithFactors(a, func(f factors) (_ float64, err error) {
			loss, err = r.logDet(f)
			return loss, err
		})
		if err == nil {
			r.report.warnOfLoss(loss, "the matrix is so ill-conditioned that log det may be off by %.0e", *r.report.LogDetError)
		}
		return err
	})
}

// aimWithFactors is aim for an answer that comes from a matrix's factors.
func (r *run) aimWithFactors(a matrix, answer func(factors) (loss float64, err error)) error {
	operands := []matrix{a}
	return r.aim(operands, func() (float64, error) {
		f, err := r.factor(operands[0])
		if err != nil {
			return 0, err
		}
		defer f.Close() //nolint:errcheck // a cluster that cannot be told has lost them already
		defer stopwatch(&r.report.Seconds.Apply)()
		return answer(f)
	})
}

// logDet returns the error relative to log det, or where that is below 1, to the determinant.
func (r *run) logDet(f factors) (loss float64, err error) {
	var logDet float64
	r.report.Sign = new(number)
	if c, ok := f.(*tqs.CFactors); ok {
		r.report.Sign.isComplex = true
		logDet, r.report.Sign.value, err = c.LogDet(r.ctx)
	} else {
		var sign float64
		logDet, sign, err = f.(*tqs.Factors).LogDet(r.ctx)
		r.report.Sign = realNumber(sign)
	}
	if err != nil {
		return 0, err
	}
	off, err := f.LogDetError(r.ctx)
	off += 4 * epsilon * math.Abs(logDet)
	r.report.LogDet, r.report.LogDetError = realNumber(logDet), &off
	return off / max(math.Abs(logDet), 1), err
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
		// The estimate has no more than two digits to lose.
		return r.aimWithFactors(a, func(f factors) (float64, error) {
			cond, err := f.Cond(r.ctx)
			r.report.Cond = &cond
			return min(cond*r.report.Error, 1) * fewDigits / 1e-2, err
		})
	})
}
