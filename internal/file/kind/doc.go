// Package kind tells which reader a file is for.
//
// It may import edgelist, swc and text.
package kind
