// Package swc reads SWC morphologies as passive cables.
//
// It may import edgelist, linear, treefile and text.
package swc
