// Package densefile reads the rows of dense matrices that stay on disk.
//
// It may import npy, and internal/core.
package densefile
