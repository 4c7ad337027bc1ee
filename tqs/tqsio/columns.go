package tqsio

import (
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// HoldsDates reports whether a column of points was read from dates, and so counts days since 1970-01-01.
func (x *Array) HoldsDates(column int) bool {
	return column >= 0 && column < len(x.dated) && x.dated[column]
}

// keep returns a copy of some columns of a real array.
func (x *Array) keep(columns ...int) *Array {
	kept := &Array{Rows: x.Rows, Cols: len(columns), Vector: len(columns) == 1, Real: make([]float64, 0, x.Rows*len(columns)), path: x.path}
	for row := range slices.Chunk(x.Real, x.Cols) {
		for _, j := range columns {
			kept.Real = append(kept.Real, row[j])
		}
	}
	for _, j := range columns {
		if kept.dated = append(kept.dated, x.HoldsDates(j)); x.Labels != nil {
			kept.Labels = append(kept.Labels, x.Labels[j])
		}
	}
	return kept
}

// describeColumns lists columns for a message, by label or else by number from 1.
func (x *Array) describeColumns(columns ...int) string {
	names := make([]string, len(columns))
	for k, j := range columns {
		if names[k] = strconv.Itoa(j + 1); x.Labels != nil && x.Labels[j] != "" {
			names[k] = text.Quote(x.Labels[j])
		}
	}
	return english.PluralWord(len(columns), "column", "") + " " + strings.Join(names, ", ")
}
