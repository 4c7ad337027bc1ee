package main

import (
	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// networkFlags say how edge lists, morphologies and phylogenies are read.
type networkFlags struct {
	dynamics  bool
	edges     tqsio.EdgeOptions
	cell      tqsio.CellOptions
	phylogeny tqsio.PhylogenyOptions
}

func (f *networkFlags) addTo(c *cobra.Command) {
	flags := c.Flags()
	flags.BoolVar(&f.edges.Directed, "directed", false, "an edge's weight is the rate of flow from its first node to its second")
	flags.BoolVar(&f.edges.CountOnce, "count-once", false, "count an edge that is listed both ways once")
	flags.StringVar(&f.edges.Nodes, "nodes", "", "CSV `FILE` node,capacity,leak for an edge list (default 1 and 0); equations take any columns")
	if c.Name() != "simulate" { // which always means that
		flags.BoolVar(&f.dynamics, "dynamics", false, "take an edge list or a cell for the A of x' = A·x, -(L + leak)/capacity, and not for L + leak")
	}
	f.cell.Ra = flags.Float64("ra", tqsio.DefaultRa, "axial resistivity of an SWC cell, in Ω·cm")
	f.cell.Gm = flags.Float64("gm", tqsio.DefaultGm, "its membrane's conductance, in S/cm²")
	f.cell.Cm = flags.Float64("cm", tqsio.DefaultCm, "its membrane's capacitance, in µF/cm²")
	flags.Float64Var(&f.cell.MinRadius, "min-radius", 0, "raise its smaller radii to this, in µm")
	flags.StringVar(&f.cell.Units, "units", "", "its file's unit of `LENGTH`, such as nm, mm or 8nm (default that of its header, or µm)")
	f.phylogeny.BranchLength = flags.Float64("branch-length", 0, "length for the branches of a Newick tree that have none")
	flags.BoolVar(&f.phylogeny.ZeroNegative, "zero-negative", false, "count its negative branch lengths as 0")
}
