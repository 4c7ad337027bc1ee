// Package evolve steps nonlinear equations at the nodes through time.
//
// A method is a set of formulas, from one state to the next. They are compiled to a program: passes over
// the piece's rows, a chunk at a time, with the products and solves between them. Only maxima steer a run, so all pieces take the same steps.
package evolve
