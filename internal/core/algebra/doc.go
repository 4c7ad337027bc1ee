// Package algebra adds, multiplies and exponentiates matrices, with results in TQS form.
//
// It may import every other package of the core.
package algebra
