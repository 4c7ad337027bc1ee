// Package sweep takes a rule for one node up or down a piece, on its threads and across its cut edges, and reduces
// numbers over all pieces. It knows no algorithm, and reaches other pieces only through a [Link].
//
// Of the core it imports tree.
package sweep
