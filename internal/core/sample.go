package core

import "github.com/tqscluster/tqs-cluster/internal/dense"

// Sample returns, for each of the piece's rows, the sum of A's entries weighted by a sparse pattern's.
// With the identity as the pattern that is A's diagonal, wherever its rows and columns lie.
//
// The message k→j holds the state that each column would send, for the columns that the pattern routes that way.
func (r *Run) Sample(a *Piece, pattern *SparseRows) (dense.Mat, error) {
	routes, err := r.route(pattern)
	if err != nil {
		return dense.Mat{}, err
	}
	responses := newPortValues(a.Shape)
	// respond sets dst to some rows of what a unit input in a column sends out of a port.
	respond := func(w *scratch, sp *spinner, k, to, row, column int, dst dense.Mat) {
		from, place := routes.source(k, column)
		if block := sp.block(to, from).RowView(row, dst.Rows); from == sp.ownPort() {
			dense.Copy(dst, block.ColView(place, 1))
		} else {
			w.mul(dense.NoTrans, block, responses.arriving(k, from).ColView(place, 1), dst)
		}
	}
	err = r.exchange(quiet, responses, func(w *scratch, k, to int) (dense.Mat, error) {
		sp, columns := a.spinnerIn(w, k), routes.carried().leaving(k, to).Data
		message := w.lasting(sp.outSize(to), len(columns))
		for j, column := range columns {
			respond(w, sp, k, to, 0, int(column), message.ColView(j, 1))
		}
		return message, nil
	})
	if err != nil {
		return dense.Mat{}, err
	}
	sums := dense.New(a.Count(Row), 1)
	return sums, r.each(a.Shape, func(w *scratch, k int) error {
		sp, entry, first := a.spinnerIn(w, k), w.temp(1, 1), a.at[Row][k]
		for i := range a.Size(Row, k) {
			for _, e := range pattern.row(first + i) {
				respond(w, sp, k, sp.ownPort(), i, e.Col, entry)
				sums.Data[first+i] += e.Value * entry.Data[0]
			}
		}
		return nil
	})
}
