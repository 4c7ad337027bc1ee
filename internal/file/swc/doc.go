// Package swc reads SWC morphologies as passive cables.
//
// It may import linear, treefile and text.
package swc
