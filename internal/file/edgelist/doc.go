// Package edgelist reads edge lists, and the tables of their nodes, as linear models.
//
// It may import linear, table, array and text.
package edgelist
