// Package tree holds the tree of a TQS matrix: the user's nodes, their sweep order, the shape of a piece, and the
// choice of a tree for a graph or for points. It knows no spinner.
//
// It imports no other package of the core.
package tree
