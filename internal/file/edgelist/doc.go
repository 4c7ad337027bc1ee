// Package edgelist reads edge lists, and the tables of their nodes, as linear models. It also reads such a table for a cell or a matrix.
//
// It may import linear, table, array and text.
package edgelist
