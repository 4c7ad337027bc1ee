// Package checkpoint keeps a simulation's progress on disk, so that a killed run can go on to the same bits.
//
// A checkpoint is two files. The first is replaced atomically, and holds the state. The
// second has ".rows" after that name, and holds the rows recorded so far. docs/simulate.md gives the bytes.
//
// It may import atomicfile.
package checkpoint
