// Package plot draws a matrix's tree and ranks, and a simulation's probes over time, as PNG or SVG.
// What it draws is bounded by the size of the page, not by that of the data. A file appears whole or not at all.
package plot
