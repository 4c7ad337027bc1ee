package tqsio

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// ObservationFiles says where values and their points are.
type ObservationFiles struct {
	// Values is the path of the values. Points (--points) is that of their coordinates, whose columns are
	// [TextOptions.Columns]. If it is empty or the same file, one table holds both.
	Values, Points string
	// Column (--values) is the values' column, by label or by number from 1. In a table that holds both it is by default
	// the one that Columns leaves over, or else the last that holds no dates.
	Column string
}

// Observations are values that were seen at points.
type Observations struct {
	// Points has a row of coordinates for each of the Values, which are one column.
	Points, Values *Array

	// columns are those that the user named for the points. Where there are none, and one table
	// held both, positions says which of its columns they were, and width how many it had.
	columns   []string
	positions []int
	width     int
}

// ReadObservations reads values and their points, from one table or two files. Dates count as in [ReadPoints].
func ReadObservations(ctx context.Context, files ObservationFiles, o Options) (*Observations, error) {
	if files.Points == "" || isSameFile(files.Points, files.Values) {
		return readTogether(ctx, files, o)
	}
	points, err := ReadPoints(ctx, files.Points, o)
	if err != nil {
		return nil, err
	}
	seen := &Observations{Points: points, columns: o.Text.Columns}
	if o.Text.Columns = nil; files.Column != "" {
		o.Text.Columns = []string{files.Column}
	}
	values, err := ReadArray(ctx, files.Values, o)
	switch {
	case err != nil:
		return nil, respell(err, "--columns", "--values")
	case values.Imag != nil:
		return nil, fault.Inputf("%s holds complex numbers; give real values", files.Values)
	case values.Cols != 1:
		return nil, fault.Inputf("%s has %d columns; name that of the values with --values", files.Values, values.Cols)
	case points.file.Dropped+values.file.Dropped > 0:
		return nil, fault.Inputf("--drop-missing would leave the rows of %s and %s out of step; put both in one table", files.Values, files.Points)
	}
	newConfig(o).Report.noteFile(files.Values, values.Notes())
	seen.Values, values.Names = values, nil // points have no names to match
	return seen, values.CheckRows(files.Points, points.Rows, "points")
}

func isSameFile(a, b string) bool {
	first, err := os.Stat(a)
	second, otherErr := os.Stat(b)
	return a == b || err == nil && otherErr == nil && os.SameFile(first, second)
}

// respell puts another flag in an error's cure.
func respell(err error, flag, other string) error {
	return rewordedError{strings.ReplaceAll(err.Error(), flag, other), err}
}

// readTogether reads the table once, so that a pipe will do and a missing value drops its point too.
func readTogether(ctx context.Context, files ObservationFiles, o Options) (*Observations, error) {
	path, named := files.Values, o.Text.Columns
	if files.Column != "" {
		named = append(slices.Clip(named), files.Column)
	}
	bothNamed := len(o.Text.Columns) > 0 && files.Column != ""
	seen := &Observations{columns: o.Text.Columns}
	if o.Text.Columns = nil; bothNamed {
		o.Text.Columns = named
	} else if o.Text.Index == "" && slices.ContainsFunc(named, isColumnNumber) {
		o.Text.Index = string(text.No) // numbers count an index too
	}
	table, err := ReadPoints(ctx, path, o)
	if err != nil {
		return nil, respell(err, "--columns picks the columns to use", "--columns picks the points' columns, with --values for the values'")
	}
	points, value := firstColumns(table.Cols-1), table.Cols-1
	if !bothNamed {
		if points, value, err = table.divideColumns(seen.columns, files.Column); err != nil {
			return nil, fault.Inputf("%s: %w", path, err)
		}
	}
	if table.HoldsDates(value) {
		return nil, fault.Inputf("%s: %s holds dates, where values are due; name theirs with --values", path, table.describeColumns(value))
	}
	if files.Column == "" && (table.Cols > 2 || value == 0) {
		newConfig(o).Report.note("%s: the values are %s, and the points %s; --values and --columns pick others",
			text.SourceName(path), table.describeColumns(value), table.describeColumns(points...))
	}
	if seen.Points, seen.Values = table.keep(points...), table.keep(value); len(seen.columns) == 0 {
		seen.positions, seen.width = points, table.Cols
	} else {
		seen.columns = seen.columns[:len(points)]
	}
	return seen, nil
}

func isColumnNumber(name string) bool {
	_, err := strconv.Atoi(strings.TrimSpace(name))
	return err == nil
}

func firstColumns(count int) (columns []int) {
	for j := range count {
		columns = append(columns, j)
	}
	return columns
}

// divideColumns finds the columns of the points and of the values, when at most one of the two is named.
func (x *Array) divideColumns(ofPoints []string, ofValues string) (points []int, value int, err error) {
	// A first column with no label among labelled ones is an index.
	all := slices.DeleteFunc(firstColumns(x.Cols), func(j int) bool { return j == 0 && x.Labels != nil && x.Labels[0] == "" })
	if len(all) < 2 {
		return nil, 0, fmt.Errorf("it has one column, so it cannot hold points and values both; give the points' file with --points")
	}
	value = all[len(all)-1]
	switch {
	case len(ofPoints) > 0:
		if points, err = text.PickColumns(ofPoints, x.Labels, x.Cols); err != nil {
			return nil, 0, err
		}
		left := slices.DeleteFunc(all, func(j int) bool { return slices.Contains(points, j) })
		if len(left) == 0 {
			return points[:len(points)-1], points[len(points)-1], nil
		}
		if len(left) > 1 {
			return nil, 0, fmt.Errorf("any of %s may hold the values; name one with --values", x.describeColumns(left...))
		}
		return points, left[0], nil
	case ofValues != "":
		picked, err := text.PickColumns([]string{ofValues}, x.Labels, x.Cols)
		if err != nil {
			return nil, 0, respell(err, "--columns some of", "--values one of")
		}
		value = picked[0]
	default:
		for value > all[0] && x.HoldsDates(value) {
			value--
		}
	}
	return slices.DeleteFunc(all, func(j int) bool { return j == value }), value, nil
}
