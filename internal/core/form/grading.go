package form

import "github.com/tqscluster/tqs-cluster/internal/dense"

// Grading says whether an approximation's error is still as small once its rows and columns are balanced, and in which order.
// Otherwise its small rows may be nothing but its error, and must not be magnified.
type Grading uint8

// The gradings. A matrix whose large entries are all in its nodes' own blocks, as penalties are, has no error that either order magnifies.
const (
	Ungraded Grading = iota
	RowsFirst
	ColumnsFirst
	EitherFirst
)

// GradingOf returns the grading under which the rows of first(A) are balanced first.
func GradingOf(first dense.Op) Grading {
	if first == dense.Trans {
		return ColumnsFirst
	}
	return RowsFirst
}

func (g Grading) transposed() Grading {
	return [...]Grading{Ungraded, ColumnsFirst, RowsFirst, EitherFirst}[g]
}

// MayBalance reports whether the rows of first(A), and then its columns, may be balanced.
func (p *Piece) MayBalance(first dense.Op) bool {
	return p.Error == 0 || p.Grading&GradingOf(first) != 0
}
