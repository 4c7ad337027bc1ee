// Package compress lowers a matrix's ranks to a checked tolerance, and brings it to normal or interpolative form.
//
// Of the core it imports tree, sweep, form and apply.
package compress
