package core

// AddSparse returns scale·A plus a sparse matrix, exactly. Entries within the nodes' own blocks change only D.
func (r *Run) AddSparse(a *Piece, scale float64, m *SparseRows) (*Piece, error) {
	sparse, err := r.FromSparse(m)
	if err != nil {
		return nil, err
	}
	return r.ExactSum([]Term{{scale, a}, {1, sparse}})
}
