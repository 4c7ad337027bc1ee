package build

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Sample returns, for each of the piece's rows, the sum of A's entries weighted by a sparse pattern's.
// With the identity as the pattern that is A's diagonal, wherever its rows and columns lie.
//
// The message k→j holds the state that each column would send, for the columns that the pattern routes that way.
func Sample(r *sweep.Run, a *form.Piece, pattern *tree.SparseRows) (dense.Mat, error) {
	if a.Sparse != nil {
		return sampleSparse(a.Sparse.Lines[tree.Row], pattern), nil
	}
	routes, err := form.Route(r, pattern)
	if err != nil {
		return dense.Mat{}, err
	}
	responses := sweep.NewPortValues(a.Shape)
	// respond sets dst to some rows of what a unit input in a column sends out of a port.
	respond := func(w *sweep.Scratch, sp *form.Spinner, k, to, row, column int, dst dense.Mat) {
		from, place := routes.Source(k, column)
		if block := sp.Block(to, from).RowView(row, dst.Rows); from == sp.OwnPort() {
			dense.Copy(dst, block.ColView(place, 1))
		} else {
			w.Mul(dense.NoTrans, block, responses.Arriving(k, from).ColView(place, 1), dst)
		}
	}
	err = r.Exchange(sweep.Quiet, responses, func(w *sweep.Scratch, k, to int) (dense.Mat, error) {
		sp, columns := a.Spinner(w, k), routes.Carried().Leaving(k, to).Data
		message := w.Lasting(sp.OutSize(to), len(columns))
		for j, column := range columns {
			respond(w, sp, k, to, 0, int(column), message.ColView(j, 1))
		}
		return message, nil
	})
	if err != nil {
		return dense.Mat{}, err
	}
	sums := dense.New(a.Count(tree.Row), 1)
	return sums, r.Each(a.Shape, func(w *sweep.Scratch, k int) error {
		sp, entry, first := a.Spinner(w, k), w.Temp(1, 1), a.Starts[tree.Row][k]
		for i := range a.Size(tree.Row, k) {
			for _, e := range pattern.Row(first + i) {
				respond(w, sp, k, sp.OwnPort(), i, e.Col, entry)
				sums.Data[first+i] += e.Value * entry.Data[0]
			}
		}
		return nil
	})
}

func sampleSparse(rows *form.Lines, pattern *tree.SparseRows) dense.Mat {
	sums := dense.New(pattern.Count(tree.Row), 1)
	for i := range sums.Data {
		slots, values := rows.Line(i)
		for _, e := range pattern.Row(i) {
			if at, found := slices.BinarySearchFunc(slots, e.Col, func(slot int32, place int) int { return rows.Place(slot) - place }); found {
				sums.Data[i] += e.Value * values[at]
			}
		}
	}
	return sums
}
