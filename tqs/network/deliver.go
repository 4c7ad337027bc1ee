package network

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/tqs/plot"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// deliver streams the rows that produce emits to the run's destinations. If any of them fails, no output file appears.
func (p *stepper) deliver(ctx context.Context, produce func(emit rowFunc) error) error {
	if p.run.Output == "" {
		return p.deliverWith(ctx, nil, produce)
	}
	return atomicfile.Write(ctx, p.run.Output, func(output io.Writer) error { return p.deliverWith(ctx, output, produce) })
}

func (p *stepper) deliverWith(ctx context.Context, output io.Writer, produce func(emit rowFunc) error) error {
	run := p.run
	var (
		takers    []rowFunc
		finishers []func() error
	)
	for _, to := range []struct {
		out       io.Writer
		extension string
	}{{output, text.Extension(run.Output)}, {run.CSV, ".csv"}} {
		if to.out == nil {
			continue
		}
		var header []string
		if strings.EqualFold(to.extension, ".csv") {
			header = slices.Concat([]string{"t"}, p.labels)
		}
		rows, err := arrayfile.NewRowWriter(to.out, to.extension, 1+run.Steps/run.Every, header)
		if err != nil {
			return err
		}
		takers, finishers = append(takers, rows.Write), append(finishers, rows.Finish)
	}
	if run.Plot != "" {
		trace := p.newTrace()
		takers = append(takers, func(row []float64) error { return trace.Add(row[0], row[1:]) })
		finishers = append(finishers, func() error { return trace.Save(ctx, run.Plot) })
	}
	if run.Record != nil {
		takers = append(takers, func(row []float64) error { return run.Record(row[0], row[1:]) })
	}
	err := produce(func(row []float64) error {
		for _, take := range takers {
			if err := take(row); err != nil {
				return err
			}
		}
		return nil
	})
	for _, finish := range finishers {
		if err == nil {
			err = finish()
		}
	}
	return err
}

func (p *stepper) newTrace() *plot.Trace {
	trace, s := plot.NewTrace(p.labels), p.system
	if s.kind == tqsio.CellFile {
		trace.TimeLabel, trace.ValueLabel = "time (ms)", "voltage from rest (mV)"
	}
	if s.equations != nil {
		trace.ValueLabel = cmp.Or(strings.Join(p.run.Variables, ", "), s.Variables()[0])
		if s.equations.Name == hodgkinHuxley && trace.ValueLabel == "v" {
			trace.ValueLabel = "voltage (mV)"
		}
	}
	return trace
}
