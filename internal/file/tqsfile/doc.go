// Package tqsfile reads and writes .tqs files: a header, an index with the tree and its ranks,
// and the spinners in sweep order, in checksummed blocks. docs/tqs-format.md gives every byte.
//
// It may import internal/core, and no other package of this folder.
package tqsfile
