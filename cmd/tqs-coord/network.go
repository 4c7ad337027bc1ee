package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/edgelist"
	"github.com/tqscluster/tqs-cluster/internal/file/kind"
	"github.com/tqscluster/tqs-cluster/internal/file/linear"
	"github.com/tqscluster/tqs-cluster/internal/file/phylo"
	"github.com/tqscluster/tqs-cluster/internal/file/swc"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// networkFlags say how edge lists, morphologies and phylogenies are read.
type networkFlags struct {
	edges        edgelist.Options
	cable        swc.Options
	branchLength float64
	zeroNegative bool
}

func (f *networkFlags) addTo(c *cobra.Command) {
	flags := c.Flags()
	flags.BoolVar(&f.edges.Directed, "directed", false, "an edge's weight is the rate of flow from its first node to its second")
	flags.BoolVar(&f.edges.CountOnce, "count-once", false, "count an edge that is listed both ways once")
	flags.StringVar(&f.edges.NodesPath, "nodes", "", "CSV `FILE` node,capacity,leak for an edge list (default 1 and 0)")
	flags.Float64Var(&f.cable.Ra, "ra", 100, "axial resistivity of an SWC cell, in Ω·cm")
	flags.Float64Var(&f.cable.Gm, "gm", 1e-4, "its membrane's conductance, in S/cm²")
	flags.Float64Var(&f.cable.Cm, "cm", 1, "its membrane's capacitance, in µF/cm²")
	flags.Float64Var(&f.cable.MinRadius, "min-radius", 0, "raise its smaller radii to this, in µm")
	flags.StringVar(&f.cable.Units, "units", "", "its file's unit of `LENGTH`, such as nm, mm or 8nm (default that of its header, or µm)")
	flags.Float64Var(&f.branchLength, "branch-length", 0, "length for the branches of a Newick tree that have none")
	flags.BoolVar(&f.zeroNegative, "zero-negative", false, "count its negative branch lengths as 0")
}

// kindOf takes a table for an edge list when a flag says so. --columns says so where nothing else could use it.
func (r *run) kindOf(path string) (kind.Kind, error) {
	k, err := kind.Detect(r.ctx, path, r.reading)
	forEdges := r.given("directed") || r.given("count-once") || r.given("nodes") || (r.given("columns") && !r.columnsTaken && r.kernel.Name == "")
	if k == kind.Matrix && forEdges {
		return kind.Edges, nil
	}
	return k, err
}

func (r *run) readModel(path string, k kind.Kind) (m *linear.Model, err error) {
	defer stopwatch(&r.report.Seconds.Load)()
	r.bar.show("read "+path, 0, -1)
	options := r.reading
	if r.columnsTaken {
		options.Columns = nil
	}
	if r.network.cable.Options, r.network.edges.Options = options, options; k == kind.SWC {
		m, err = swc.Read(r.ctx, path, r.network.cable)
	} else {
		m, err = edgelist.Read(r.ctx, path, r.network.edges)
	}
	if err == nil {
		r.report.Notes = append(r.report.Notes, m.Notes...)
	}
	return m, err
}

// buildModel returns the model's conductances, with its nodes' names on the rows and columns.
func (r *run) buildModel(path string, m *linear.Model, check sizeCheck) (matrix, error) {
	n := len(m.Names)
	if err := check(n, n); err != nil {
		return nil, err
	}
	tree, err := r.tree(n, n, true, path)
	if err != nil {
		return nil, err
	}
	return r.timeBuild(path, 0, func(options []tqs.Option) (_ matrix, err error) {
		if tree == nil {
			tree, err = tqs.GraphTreeContext(r.ctx, m.Conductance, options...)
		} else if theirs, _ := tree.Names(); theirs != nil && !slices.Equal(theirs, m.Names) {
			err = fault.Inputf("its nodes are not those of the other matrix, in the same order; list the edges alike")
		}
		if err == nil {
			tree, err = tree.WithNames(m.Names, m.Names)
		}
		if err != nil {
			return nil, err
		}
		return tqs.FromSparse(r.ctx, m.Conductance, tree, options...)
	})
}

func (r *run) buildPhylogeny(path string, check sizeCheck) (matrix, error) {
	options := phylo.Options{Options: r.reading, ZeroNegative: r.network.zeroNegative}
	if r.given("branch-length") {
		options.BranchLength = &r.network.branchLength
	}
	stop := stopwatch(&r.report.Seconds.Load)
	tree, err := phylo.Read(r.ctx, path, options)
	if stop(); err != nil {
		return nil, err
	}
	r.report.Notes = append(r.report.Notes, tree.Notes...)
	if why := tree.WhySingular(); why != "" {
		// A .tqs cannot name the tips later.
		if r.whySingular = path + ": the covariance is singular: " + why; r.command.Name() == "build" {
			r.report.note("%s", r.whySingular)
		}
	}
	if err := check(len(tree.Tips), len(tree.Tips)); err != nil {
		return nil, err
	}
	return r.timeBuild(path, 0, func(options []tqs.Option) (matrix, error) { return tree.Covariance(r.ctx, options...) })
}

// explainedError is an error in other words. It keeps the exit status of its cause.
type explainedError struct {
	words string
	cause error
}

func (e explainedError) Error() string { return e.words }
func (e explainedError) Unwrap() error { return e.cause }

// inTipNames rewords a singular phylogeny, since the factorisation knows only nodes that are not in the user's file.
func (r *run) inTipNames(err error) error {
	if singular, ok := errors.AsType[*tqs.SingularError](err); ok && !singular.LeastSquares && r.whySingular != "" {
		return explainedError{r.whySingular, err}
	}
	return err
}
