// Package plot draws a matrix's tree and ranks, a simulation's probes over time, and a prediction with its uncertainty, as PNG or SVG.
// What it draws is bounded by the size of the page, not by that of the data. A file appears whole or not at all.
package plot
