// Package build makes a TQS form from dense entries, from sampled ones, from products, or from a sparse matrix.
//
// Of the core it imports tree, sweep, form, apply and compress.
package build
