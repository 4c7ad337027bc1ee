// Package control solves the matrix equations of Sylvester, Lyapunov and Riccati, and finds square roots, in TQS form.
//
// Each is a Newton iteration of sums, products and inverses, truncated as it goes. The result is held against its
// equation on random vectors, and found again with a finer truncation if it falls short.
package control
