package dense

// FormQ sets q to the first q.Rows rows of Q, which is given as in ApplyQLeft. q must not overlap v.
func (w *Work) FormQ(v Mat, tau []float64, q Mat) {
	if q.Cols != v.Cols || q.Rows > q.Cols || len(tau) > min(v.Rows, v.Cols) {
		panic(shapeMismatch)
	}
	q.Zero()
	for i := range q.Rows {
		q.Set(i, i, 1)
	}
	// Reflectors after the i-th leave row i of the identity alone.
	w.ApplyQRight(NoTrans, v, tau[:min(len(tau), q.Rows)], q)
}
