package algebra

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// AddSparse returns scale·A plus a sparse matrix, exactly. Entries within the nodes' own blocks change only D.
func AddSparse(r *sweep.Run, a *form.Piece, scale float64, m *tree.SparseRows) (*form.Piece, error) {
	if a.Sparse != nil {
		return changeRows(r, a, func(rows *tree.SparseRows) *tree.SparseRows { return rows.Plus(scale, 1, m) })
	}
	b, err := form.Listed(r, m)
	if err == nil {
		b, err = form.Spelled(r, b)
	}
	if err != nil {
		return nil, err
	}
	return ExactSum(r, []Term{{scale, a}, {1, b}})
}

// changeRows makes a matrix from the entries of one in sparse form.
func changeRows(r *sweep.Run, a *form.Piece, change func(*tree.SparseRows) *tree.SparseRows) (*form.Piece, error) {
	rows, err := form.Rows(r, a)
	if err != nil {
		return nil, err
	}
	return form.FromRows(r, change(rows))
}

// sparseSum returns nil unless a term is in sparse form, and all can list their entries.
func sparseSum(r *sweep.Run, terms []Term) (*form.Piece, error) {
	if !slices.ContainsFunc(terms, func(t Term) bool { return t.Piece.Sparse != nil }) {
		return nil, nil
	}
	s := terms[0].Piece.Shape
	sum := &tree.SparseRows{Shape: s, RowAt: make([]int, s.Count(tree.Row)+1)}
	for _, t := range terms {
		rows, err := form.Rows(r, t.Piece)
		if rows == nil {
			return nil, err
		}
		sum = sum.Plus(1, t.Scale, rows)
	}
	return form.FromRows(r, sum)
}

func spelledTerms(r *sweep.Run, terms []Term) (spelled []Term, err error) {
	spelled = slices.Clone(terms)
	for i := 0; err == nil && i < len(terms); i++ {
		spelled[i].Piece, err = form.Spelled(r, terms[i].Piece)
	}
	return spelled, err
}

// fromRows returns the matrix of some shape whose row i has the entries of row source(i) of m, each changed.
func fromRows(m *tree.SparseRows, s *tree.Shape, source func(i int) int, change func(i int, e tree.Entry) tree.Entry) *tree.SparseRows {
	made := &tree.SparseRows{Shape: s, RowAt: []int{0}}
	for i := range s.Count(tree.Row) {
		for _, e := range m.Row(source(i)) {
			made.Entries = append(made.Entries, change(i, e))
		}
		made.RowAt = append(made.RowAt, len(made.Entries))
	}
	return made
}
