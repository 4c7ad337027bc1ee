package tree

import (
	"errors"
	"math"
	"strconv"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Explain puts a piece's error into the user's names.
func (t *Tree) Explain(err error) error {
	if dependent, ok := errors.AsType[*fault.DependentError](err); ok {
		return &fault.SingularError{Cond: math.Inf(1), Node: t.nameAt(dependent)}
	}
	if entry, ok := errors.AsType[*fault.EntryError](err); ok {
		return fault.NonFinite("the matrix", t.index[Row][entry.Row], t.index[Col][entry.Col], entry.Value)
	}
	return err
}

// nameAt names a row where the node is none of the user's making.
func (t *Tree) nameAt(dependent *fault.DependentError) string {
	place := dependent.Position
	if !dependent.IsRow {
		if !t.choice.eliminates || t.whole.Size(Row, place) == 0 {
			return t.Name(t.node[place])
		}
		place = t.whole.Starts[Row][place]
	}
	row := t.index[Row][place]
	if labels := t.labels[Row]; labels != nil {
		return labels[row*len(labels)/len(t.index[Row])]
	}
	return strconv.Itoa(row)
}
