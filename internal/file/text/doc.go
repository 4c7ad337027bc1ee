// Package text is the one way in for users' files. A Source gives the bytes of
// a file or a pipe, unzipped. Lines decodes and splits them. A Table cuts the
// lines into cells, and reads those as numbers or names.
//
// Forms that differ only in spelling give the same result. Where a file can be
// read in two ways, the error names the place and the flag that decides.
//
// It may import no other package of this folder.
package text
