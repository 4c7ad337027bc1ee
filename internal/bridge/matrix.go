package bridge

import (
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// matrix is the object behind Python's Matrix.
type matrix struct {
	*tqsio.Matrix
	// factors are those of its own solves; nil before the first.
	factors *tqsio.Factors
}

func (a *matrix) Close() error {
	if a.factors != nil {
		discard(a.factors)
	}
	return a.Matrix.Close()
}

// shape is what never changes of a matrix.
type shape struct {
	Rows    int  `json:"rows"`
	Cols    int  `json:"cols"`
	Complex bool `json:"complex"`
}

// keep makes a matrix the call's object, unless there is an error.
func (c *call) keep(a *tqsio.Matrix, err error) (shape, error) {
	if err != nil {
		return shape{}, err
	}
	c.made = &object{value: &matrix{Matrix: a}}
	rows, cols := a.Dims()
	return shape{rows, cols, a.Real() == nil}, nil
}
