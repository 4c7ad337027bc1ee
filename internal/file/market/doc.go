// Package market reads and writes Matrix Market files.
//
// It may import array and text.
package market
