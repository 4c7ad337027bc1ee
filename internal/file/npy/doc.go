// Package npy reads and writes NumPy's .npy files, whole or in panels.
//
// It may import array and text.
package npy
