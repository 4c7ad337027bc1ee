// Package table reads text tables of numbers, with their headers, indices, names and dates, and writes CSV.
//
// It may import array and text.
package table
