// Package phylo reads phylogenies from Newick and NEXUS files, and writes down
// the covariance of Brownian motion among their tips.
//
// It may import text, and package tqs.
package phylo
