// Package npz reads NumPy's archives and SciPy's sparse matrices.
//
// It may import npy, array and text.
package npz
