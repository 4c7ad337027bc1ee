package tree

// Sparse is a matrix that can list its entries, as often as asked and in the same order.
// Entries at the same place add up.
type Sparse interface {
	Dims() (rows, cols int)
	DoNonZero(func(i, j int, v float64))
}

// Coordinates is a Sparse whose lists are at hand: V[k] is at row I[k] and column J[k].
type Coordinates struct {
	Rows, Cols int
	I, J       []int
	V          []float64
}

// Dims implements Sparse.
func (c *Coordinates) Dims() (rows, cols int) { return c.Rows, c.Cols }

// DoNonZero implements Sparse.
func (c *Coordinates) DoNonZero(visit func(i, j int, v float64)) {
	for k, v := range c.V {
		visit(c.I[k], c.J[k], v)
	}
}

// EachBatch lists a matrix's entries many at a time, since a call for each would cost more than most passes do.
func EachBatch(a Sparse, visit func(rows, cols []int, values []float64)) {
	if c, atHand := a.(*Coordinates); atHand {
		visit(c.I, c.J, c.V)
		return
	}
	const batch = 1024
	var (
		rows, cols [batch]int
		values     [batch]float64
		count      int
	)
	a.DoNonZero(func(i, j int, v float64) {
		if rows[count], cols[count], values[count], count = i, j, v, count+1; count == batch {
			visit(rows[:], cols[:], values[:])
			count = 0
		}
	})
	visit(rows[:count], cols[:count], values[:count])
}
