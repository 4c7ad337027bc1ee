// Package solve factors a matrix, and from the factors finds solutions, determinants, inverses and time steps, each
// with an estimate of its error.
//
// Of the core it imports tree, sweep, form, apply and compress.
package solve
