// Package atomicfile writes a file so that it appears whole or not at all.
//
// It may import no other package of this folder.
package atomicfile
