// Package eigen finds the eigenpairs of A·x = λ·M·x that lie nearest a shift σ, for a symmetric A and a positive definite M.
//
// It runs block Lanczos with thick restarts on (A − σ·M)⁻¹·M, whose eigenvalues are θ = 1/(λ − σ), in rounds. Each round
// starts from random vectors, is kept orthogonal to the pairs that are locked already, and locks some more.
//
// Vectors are kept as D·x, where D² is the diagonal of M. A diagonal mass then has the plain inner product.
package eigen
