package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/gp"
	"github.com/tqscluster/tqs-cluster/tqs/plot"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

type gpFlags struct {
	values, predict, plot string
	mean                  meanFlag
	fit                   bool
}

func gpCommand() *cobra.Command {
	var f gpFlags
	r := newRun(&cobra.Command{
		Use:   "gp Y --kernel MODEL [--points FILE]",
		Short: "Find a Gaussian process's likelihood, fit it, and predict",
		Long: `Find a Gaussian process's likelihood, fit it, and predict.

The values Y are taken for --mean, plus a process whose covariance is the kernel, plus
noise whose variance is --nugget, or --noise for each point. The report has their log
likelihood. --predict writes two columns: the mean, and the variance without the noise.

Without --points, or with Y's own name there, Y is a table of coordinates or dates with
the values last. --columns and --values pick other columns.

Without --tol, the covariance is built as finely as six correct digits need. One that is
not positive definite ends the command with status 3.`,
		Example: `  tqs-coord gp y.npy --points x.npy --kernel 'matern32(2)' --nugget 0.01
  tqs-coord gp levels.csv --kernel '4*matern52(30)' --mean average --fit --plot levels.png
  tqs-coord gp wells.csv --columns x,y --values depth --kernel '9*exp(50)' --nugget 0.1 --predict grid.csv -o depths.csv`,
	}, func(r *run, operands []string) error { return r.regress(f, operands[len(operands)-1]) })
	c, flags := r.command, r.command.Flags()
	c.Args = func(_ *cobra.Command, given []string) error { return f.checkUsage(r, given) }
	flags.StringVar(&f.values, "values", "", "`NAME` or number from 1 of Y's column of values (default the last)")
	flags.Var(&f.mean, "mean", "the process's mean: a number, or average for that of Y")
	flags.BoolVar(&f.fit, "fit", false, "maximise the likelihood over the kernel's numbers and the nugget, starting from those given")
	flags.StringVar(&f.predict, "predict", "", "`FILE` of points at which to predict")
	r.addArrayOutput()
	flags.StringVar(&f.plot, "plot", "", "draw a band in one dimension, or a map in two, in this .png or .svg `FILE`")
	r.addFlagGroups(false)
	for name, usage := range map[string]string{
		"kernel":  "the covariance `MODEL`, as in '4*gauss(10)*periodic(1, 365.25) + exp(2)'",
		"points":  "`FILE` with a row of coordinates or a date for each value (default Y's other columns)",
		"nugget":  "variance of the noise",
		"noise":   "`FILE` with the variance of each value's noise",
		"columns": "`NAME,...` or numbers from 1 of the points' columns",
	} {
		flags.Lookup(name).Usage = usage
	}
	cobra.CheckErr(errors.Join(flags.MarkHidden("targets"), flags.MarkHidden("tree")))
	return c
}

func (f gpFlags) checkUsage(r *run, operands []string) error {
	switch {
	case len(operands) != 1:
		return fmt.Errorf("gp takes Y, but was given %q", operands)
	case r.kernel.Name == "":
		return errors.New("gp needs --kernel, such as --kernel 'matern32(2)'")
	case r.given("targets"):
		return errors.New("gp takes its targets from --predict, not --targets")
	case r.build.tree != "auto":
		return errors.New("gp splits the points itself; leave out --tree")
	case r.output != "" && f.predict == "":
		return errors.New("-o names the file for the predictions; give their points with --predict")
	case r.kernel.Length == 0 || r.kernel.Scale == 0 || r.given("leaf") && r.build.leaf == 0: // the library reads a zero as its default
		return errors.New("--length, --scale and --leaf may not be 0")
	}
	return nil
}

// meanFlag is a number, or the word average.
type meanFlag struct {
	value     float64
	isAverage bool
}

func (*meanFlag) Type() string { return "NUMBER|average" }

func (m *meanFlag) String() string { return strconv.FormatFloat(m.value, 'g', -1, 64) }

func (m *meanFlag) Set(text string) (err error) {
	if m.isAverage = text == "average"; m.isAverage {
		return nil
	}
	if m.value, err = strconv.ParseFloat(text, 64); err != nil || !dense.Finite(m.value) {
		return errors.New("give a finite number, or average")
	}
	return nil
}

// regression is what gp has read.
type regression struct {
	seen    *tqsio.Observations
	targets *tqsio.Array // nil without --predict
	kernel  tqs.Kernel
	data    *gp.Data
}

// readRegression reads and checks every file, so that a fault in one does not wait for a fit.
func (r *run) readRegression(f gpFlags, path string) (in regression, err error) {
	o := r.options()
	o.Text, in.kernel = r.text, r.kernel.Kernel.Kernel
	if in.seen, err = tqsio.ReadObservations(r.ctx, tqsio.ObservationFiles{Values: path, Points: r.kernel.Points, Column: f.values}, o); err != nil {
		return in, err
	}
	if f.predict != "" {
		if in.targets, err = in.seen.ReadTargets(r.ctx, f.predict, o); err != nil {
			return in, err
		}
	}
	if k := r.kernel.Kernel; k.NoiseFile != "" {
		// Rows that it lost need not be those that Y did.
		k.Points, o.Text.DropMissing = in.seen.Points.Name(), false
		if in.kernel.Noise, err = tqsio.ReadNoise(r.ctx, k, in.seen.Points.Rows, o); err != nil {
			return in, err
		}
	}
	how := gp.Options{Mean: f.mean.value, Leaf: r.build.leaf, Build: o.Build, Place: o.Place, Progress: o.Progress, Report: o.Report}
	if f.mean.isAverage {
		how.Mean = stat.Mean(in.seen.Values.Real, nil)
	}
	r.report.Mean = &how.Mean
	if in.data, err = gp.New(r.ctx, in.seen.Points.Gonum(), in.seen.Values.Real, how); err != nil {
		return in, fault.About(path, err)
	}
	if f.plot != "" {
		err = in.data.CheckPlot(f.plot)
	}
	return in, err
}

func (r *run) regress(f gpFlags, path string) error {
	if err := r.checkArrayOutput(); err != nil {
		return err
	}
	in, err := r.readRegression(f, path)
	if err != nil {
		return err
	}
	posterior, predicted, err := r.infer(f, in)
	if err != nil {
		return err
	}
	r.subject = posterior.Covariance()
	if predicted == nil {
		return nil
	}
	return r.writeArray(func() (*tqsio.Array, error) { return predicted.Array(), nil })
}

// infer draws its picture last, since a command that fails leaves no file.
func (r *run) infer(f gpFlags, in regression) (posterior *gp.Posterior, predicted *gp.Prediction, err error) {
	defer r.applying()()
	if f.fit {
		fit, err := in.data.Fit(r.ctx, in.kernel)
		if err != nil {
			return nil, nil, err
		}
		in.kernel = fit.Kernel
		r.report.describeFit(fit)
	}
	if posterior, err = in.data.Condition(r.ctx, in.kernel); err != nil {
		return nil, nil, err
	}
	if in.targets != nil {
		if predicted, err = posterior.Predict(r.ctx, in.targets.Gonum()); err != nil {
			return nil, nil, err
		}
		r.report.MeanError, r.report.VarianceError = &predicted.MeanError, &predicted.VarianceError
	}
	if f.plot != "" {
		err = posterior.Plot(r.ctx, f.plot, in.plotOptions())
	}
	r.report.describeLikelihood(posterior.Likelihood())
	return posterior, predicted, err
}

func (in regression) plotOptions() (o gp.PlotOptions) {
	points := in.seen.Points
	for j := range points.Cols {
		if o.Axes = append(o.Axes, plot.Axis{Dates: points.HoldsDates(j)}); points.Labels != nil {
			o.Axes[j].Label = points.Labels[j]
		}
	}
	if labels := in.seen.Values.Labels; labels != nil {
		o.Value = labels[0]
	}
	if in.targets != nil {
		o.Targets = in.targets.Gonum()
	}
	return o
}
