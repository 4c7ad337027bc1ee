// Package tqsio opens the files that tqs-coord does, and gives the answers that it gives.
//
// [Open] makes a [Matrix] of a .tqs, .npy, .npz, Matrix Market or CSV file, an edge list, an SWC cell, or a Newick or NEXUS tree.
// [ReadArray] reads vectors and [WriteArray] writes them. Any file but a .tqs may be gzipped or a pipe.
//
// A Matrix adds three things to those of package tqs. It is real or complex, as its file is, and a result is complex if
// any operand is. It matches the rows of an [Array] to its own by name. And it aims at six correct digits in each answer:
// where the error of its form spoils one, it is built again more finely, and where that cannot help, its [Report] gets a warning.
//
// Errors and notes are worded as the command prints them, so a cure is spelt as a flag. Each field of [Options] names its flag.
// A fault in a file or an option matches [tqs.ErrInput].
package tqsio
