// Package linear gathers the nodes and flows of a network into the model C·ẋ = −K·x + u.
//
// It may import array and text, and package tqs.
package linear
