package tree

import (
	"errors"
	"math"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Explain puts a piece's error into the user's names.
func (t *Tree) Explain(err error) error {
	if dependent, ok := errors.AsType[*fault.DependentError](err); ok {
		return &fault.SingularError{Cond: math.Inf(1), Node: t.Name(t.node[dependent.Position])}
	}
	if entry, ok := errors.AsType[*fault.EntryError](err); ok {
		return fault.NonFinite("the matrix", t.index[Row][entry.Row], t.index[Col][entry.Col], entry.Value)
	}
	return err
}
