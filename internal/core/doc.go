// Package core is the folder of the mathematics. Its packages are tree, sweep, form, apply, compress, build, krylov,
// frontal, solve and algebra. Each imports only those before it, and internal/dense, internal/budget and internal/fault.
// So a rule can reach neither a file nor the network.
//
// An operation is a function of a sweep.Run and a form.Piece. Every piece of a matrix calls
// the same function at the same time, in the manner of MPI, and its sweeps meet
// their neighbours' on the cut edges. A matrix in one process is a piece with no cut
// edge. Scalars that steer an operation are reduced along the tree, so every piece
// takes the same branches and the result does not depend on the cuts.
//
// Nodes are numbered by their position in sweep order: children before parents, with
// the tree's centre last, or an elimination tree's root. An edge has the number of its lower node.
package core
