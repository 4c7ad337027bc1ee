// Package filetest helps to test the readers of users' files.
//
// It may import no other package of this folder.
package filetest
