// Package tqs builds, multiplies and solves tree quasi-separable (TQS) matrices.
//
// A TQS matrix is a dense matrix kept as small blocks on the nodes of a [Tree]. Each node owns some
// rows and some columns. Each direction of each edge has a rank: that of the block of the matrix whose
// columns lie behind the edge and whose rows lie ahead of it. While ranks stay small, products and
// solves take time linear in the size. HSS matrices live on binary trees, and SSS matrices on paths.
//
// Make a [Matrix] with [FromDense], [FromNPY], [FromSparse], [FromKernel], [FromEntries], [FromSpinners] or
// [Load]. Rows and columns are always in the caller's order. Sums, products, inverses and the rest of the algebra
// stay in TQS form and take linear time, and [Matrix.Simulate] steps a system through time. [CMatrix] is the complex type.
//
// A matrix lives in this process unless it is made with the option from package coordinator that places
// it on a cluster. Its methods and their results are the same, to the bit, on one kind of CPU.
//
// The definition is from N. Govindarajan, S. Chandrasekaran and P. Dewilde, "Tree quasi-separable matrices".
package tqs
