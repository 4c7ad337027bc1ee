// Package treefile reads tables node,parent,rows,cols that describe a tree.
//
// It may import table, array and text.
package treefile
