// Package core holds the mathematics of TQS matrices: trees, spinners, the sweep,
// and each algorithm as a rule for one node.
//
// An operation is a function of a [Run] and a [Piece]. Every piece of a matrix calls
// the same function at the same time, in the manner of MPI, and its sweeps meet
// their neighbours' on the cut edges. A matrix in one process is a piece with no cut
// edge. Scalars that steer an operation are reduced along the tree, so every piece
// takes the same branches and the result does not depend on the cuts.
//
// Nodes are numbered by their position in sweep order: children before parents,
// with the tree's centre last. An edge has the number of its lower node.
package core
