package tqsio

import (
	"context"
	"errors"
	"os"
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// ReadTargets reads more points like those of the observations, and ignores [TextOptions.Columns]. The file may have
// the points' columns among others, under the same labels or in the same places; or just as many columns as they have.
func (s *Observations) ReadTargets(ctx context.Context, path string, o Options) (*Array, error) {
	targets, err := s.findTargets(ctx, path, o)
	if err != nil {
		return nil, err
	}
	for j := range targets.Cols {
		// Plain numbers may be days, but dates cannot stand for anything else.
		if targets.HoldsDates(j) && !s.Points.HoldsDates(j) {
			return nil, fault.Inputf("%s of %s holds dates, where %s has numbers; write both alike", targets.describeColumns(j), path, s.Points.Name())
		}
		if s.Points.HoldsDates(j) && !targets.HoldsDates(j) {
			newConfig(o).Report.note("%s of %s holds numbers where %s has dates, so they count as days since 1970-01-01",
				targets.describeColumns(j), path, s.Points.Name())
		}
	}
	return targets, nil
}

func (s *Observations) findTargets(ctx context.Context, path string, o Options) (*Array, error) {
	labels := s.Points.Labels
	if slices.Contains(labels, "") || slices.ContainsFunc(labels, isColumnNumber) {
		labels = nil
	}
	// A file is asked for those columns alone, so that its others may hold anything. A pipe can be read only once.
	var firstFailure error
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		for _, o.Text.Columns = range [][]string{labels, s.columns} {
			if len(o.Text.Columns) == 0 {
				continue
			}
			targets, err := ReadPoints(ctx, path, o)
			if !errors.Is(err, tqs.ErrInput) {
				return targets, err
			}
			if firstFailure == nil && !errors.Is(err, text.ErrNoColumn) {
				firstFailure = err
			}
		}
	}
	if firstFailure != nil {
		return nil, firstFailure
	}
	o.Text.Columns = nil
	table, err := ReadPoints(ctx, path, o)
	if err != nil {
		return nil, err
	}
	for _, names := range [][]string{labels, s.columns} {
		if picked, err := text.PickColumns(names, table.Labels, table.Cols); err == nil && len(picked) > 0 {
			return table.keep(picked...), nil
		}
	}
	switch table.Cols {
	case s.Points.Cols:
		return table, nil
	case s.width:
		newConfig(o).Report.note("%s is taken to be laid out as the observations are, with the coordinates in %s", text.SourceName(path), table.describeColumns(s.positions...))
		return table.keep(s.positions...), nil
	}
	return nil, fault.Inputf("%s has %d columns, and the points have %d coordinates; give one column for each, or head them as in %s",
		path, table.Cols, s.Points.Cols, s.Points.Name())
}
