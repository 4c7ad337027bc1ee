package array

import (
	"errors"
	"fmt"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// MatchNames puts the rows of a, which was read from path, in the order of names,
// and gives them those spellings. Rows with no names keep their order.
func (a *Array) MatchNames(names []string, path string) error {
	if a.Names == nil {
		return nil
	}
	if err := a.CheckDense(); err != nil {
		return err
	}
	rows, err := matchRows(a.Names, names)
	if err != nil {
		if a.Dropped > 0 {
			err = fmt.Errorf("%w (--drop-missing left out %d)", err, a.Dropped)
		}
		return fault.Inputf("%s: %w", text.SourceName(path), err)
	}
	reorder := func(values []float64) []float64 {
		sorted := make([]float64, 0, len(values))
		for _, i := range rows {
			sorted = append(sorted, values[i*a.Cols:][:a.Cols]...)
		}
		return sorted
	}
	if a.Dense, a.Names = reorder(a.Dense), names; a.Imag != nil {
		a.Imag = reorder(a.Imag)
	}
	return nil
}

// matchRows returns the position in have of each name in want.
func matchRows(have, want []string) ([]int, error) {
	index := text.NewNameIndex(want)
	rows := make([]int, len(want))
	seen := make([]int, len(want))
	var missing, extra, repeated []string
	for i, name := range have {
		k, ok := index.Find(name)
		if !ok {
			extra = append(extra, name)
			continue
		}
		if rows[k], seen[k] = i, seen[k]+1; seen[k] == 2 {
			repeated = append(repeated, name)
		}
	}
	for k, count := range seen {
		if count == 0 {
			missing = append(missing, want[k])
		}
	}
	var faults []string
	for _, f := range []struct {
		kind  string
		names []string
	}{{"missing", missing}, {"extra", extra}, {"repeated", repeated}} {
		if len(f.names) > 0 {
			faults = append(faults, fmt.Sprintf("%d %s (%s)", len(f.names), f.kind, text.QuoteList(f.names)))
		}
	}
	if faults != nil {
		return nil, errors.New("its names do not match the matrix's: " + strings.Join(faults, ", ") + "; give one row for each name")
	}
	return rows, nil
}
