// Package array holds a matrix or a vector as a file gave it, matches its rows to names, and bounds
// the memory that reading it takes.
//
// It may import text.
package array
