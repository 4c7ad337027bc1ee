// Package paper has Algorithms 1 and 2 of "Tree quasi-separable matrices" in their plainest form, in the
// paper's notation. Tests use them as oracles, so they share no code with the rest. docs/paper.md lists the slips that they mend.
package paper
