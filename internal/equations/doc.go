// Package equations reads the language of docs/equations.md, and turns it into formulas. It only computes: it reaches no file or network.
package equations
