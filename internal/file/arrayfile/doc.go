// Package arrayfile picks an array's format: by the content to read, and by the extension to write.
//
// It may import npy, npz, market, table, array, text and atomicfile.
package arrayfile
