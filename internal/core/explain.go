package core

import (
	"errors"
	"math"
)

// Explain puts a piece's error into the user's names.
func (t *Tree) Explain(err error) error {
	if dependent, ok := errors.AsType[*DependentError](err); ok {
		return &SingularError{Cond: math.Inf(1), Node: t.Name(t.node[dependent.Position])}
	}
	if entry, ok := errors.AsType[*EntryError](err); ok {
		return NonFinite("the matrix", t.index[Row][entry.Row], t.index[Col][entry.Col], entry.Value)
	}
	return err
}
