// Package apply multiplies a matrix by vectors, and finds what products alone can tell: norms, and the sizes of rows.
//
// Of the core it imports tree, sweep and form.
package apply
