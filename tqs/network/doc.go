// Package network steps edge lists, cells and matrices through time, and finds their steady states, with nodes known by name.
//
// A [System] is M·ẋ = A·x + u. [Open] makes one of a file:
//
//	an edge list          C·ẋ = −(L + leak)·x + u, with the capacities and leaks of its nodes file
//	an SWC morphology     a passive cable, in ms, nA and mV from rest
//	a matrix or a .tqs    ẋ = A·x + u, to which a mass can be added; its nodes are its names, or its rows from 0
//
// [OpenEquations] puts nonlinear [Equations] on the same files, in place of the linear model.
//
// A [Hold] fixes a node. A part with no leak keeps its total, and [System.Steady] finds the state that does.
//
// Answers aim at six correct digits, and errors and notes are worded, as in package tqsio.
package network
