// Package frontal is multifrontal elimination, for a matrix in sparse form on an elimination tree.
//
// A node adds its own entries and its children's messages into a dense front, with the rows and columns
//
//	own | delayed by the children | border: those of ancestors that the subtree meets | ground
//
// It eliminates the first two groups as far as their pivots allow, and sends up the Schur complement of the rest.
// The ground is there only for a network. Its column holds minus the leaks, so that each row sums to zero
// and a pivot is minus the sum of the rest of its row, in which nothing cancels.
package frontal
