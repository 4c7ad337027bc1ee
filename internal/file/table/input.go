package table

import (
	"context"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// Input is a simulation's input over time.
type Input struct {
	// Times rise strictly. Dated says that the file has dates, which count as days since 1970-01-01.
	Times []float64
	Dated bool
	// Names holds the nodes that the header names, and Values a row of their inputs for each time.
	Names  []string
	Values []float64
	// Dropped counts the rows that DropMissing left out.
	Dropped int
}

// ReadInput reads a text table with a column t, and one for each node that has an input.
// Of the options, Columns, Named, Dates and Matrix do not apply.
func ReadInput(ctx context.Context, path string, opts text.Options) (*Input, error) {
	src, lines, err := text.OpenLines(ctx, path, opts)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	opts.Columns, opts.Named, opts.Dates, opts.Matrix = nil, false, true, true
	r := &reader{table: text.NewTable(lines, opts.Decimal), opts: opts, timed: true}
	a, err := r.read()
	if err != nil {
		return nil, err
	}
	if a.Imag != nil {
		return nil, src.Errorf("it holds complex numbers; give real inputs")
	}
	column := timeColumn(a.Labels)
	in := &Input{Dated: r.array.Dated[column], Names: slices.Delete(a.Labels, column, column+1), Dropped: a.Dropped}
	for row := range slices.Chunk(a.Dense, a.Cols) {
		in.Times = append(in.Times, row[column])
		in.Values = append(append(in.Values, row[:column]...), row[column+1:]...)
	}
	for i := 1; i < len(in.Times); i++ {
		if in.Times[i] <= in.Times[i-1] {
			return nil, r.table.ErrorAt(r.lines[i], r.used[column]+1, "the time is not later than that on line %d; sort the rows, and give each time once", r.lines[i-1])
		}
	}
	return in, nil
}

// timeColumn returns the position of the times among labels, or absent.
func timeColumn(labels []string) int {
	return text.Column{"t", "time", "date", "datetime", "timestamp"}.Find(labels)
}

// checkInputHeader checks an input table's header, and lets only its times be dates.
func (r *reader) checkInputHeader() error {
	labels := r.array.Labels
	column := timeColumn(labels)
	if column == text.Absent || len(labels) < 2 {
		return r.table.ErrorAt(max(r.labels.line, 1), 0, "the header must have a column t, and one for each node with an input, as in t,soma,tip")
	}
	seen := map[string]bool{}
	for k, label := range labels {
		if k == column {
			continue
		}
		r.dates[k] = dateColumn{column: text.Absent}
		if err := text.CheckName(label); err != nil {
			return r.table.ErrorAt(r.labels.line, r.used[k]+1, "%w", err)
		}
		if label == "" || seen[text.NameKey(label)] {
			return r.table.ErrorAt(r.labels.line, r.used[k]+1, "the name %s is empty or repeated; head each column with a node of its own", text.Quote(label))
		}
		seen[text.NameKey(label)] = true
	}
	return nil
}
