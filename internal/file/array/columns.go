package array

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// KeepColumns cuts an array that has no header down to the wanted columns.
func (a *Array) KeepColumns(wanted []string, limit budget.Limit) error {
	picked, err := text.PickColumns(wanted, nil, a.Cols)
	if err == nil {
		err = a.Densify(limit)
	}
	if err == nil {
		err = CheckShape(limit, a.Rows, len(picked), DenseBytes(a.Rows, len(picked), a.Imag != nil))
	}
	if err != nil {
		return err
	}
	keep := func(all []float64) []float64 {
		kept := make([]float64, 0, a.Rows*len(picked))
		for row := range slices.Chunk(all, a.Cols) {
			for _, j := range picked {
				kept = append(kept, row[j])
			}
		}
		return kept
	}
	if a.Dense = keep(a.Dense); a.Imag != nil {
		a.Imag = keep(a.Imag)
	}
	a.Cols, a.Vector = len(picked), len(picked) == 1
	return nil
}

// Column returns a copy of the real parts of column j.
func (a *Array) Column(j int) []float64 {
	values := make([]float64, a.Rows)
	for i := range values {
		values[i] = a.Dense[i*a.Cols+j]
	}
	return values
}

func (a *Array) deleteColumn(column int) {
	kept := make([]float64, 0, len(a.Dense)-a.Rows) // the caller may share the old entries
	for k, v := range a.Dense {
		if k%a.Cols != column {
			kept = append(kept, v)
		}
	}
	if a.Dense, a.Cols, a.Vector = kept, a.Cols-1, a.Cols == 2; a.Labels != nil {
		a.Labels = slices.Delete(slices.Clone(a.Labels), column, column+1)
	}
}
