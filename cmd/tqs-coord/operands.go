package main

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// options returns what the flags say of the next file.
func (r *run) options() tqsio.Options {
	o := tqsio.Options{
		Build: []tqs.Option{tqs.MaxRank(r.build.maxRank), tqs.Seed(r.build.seed), tqs.Threads(r.place.threads), tqs.Memory(int64(r.memory()))},
		Place: r.connect, InPanels: len(r.place.join) > 0, Tree: r.build.tree,
		Text: r.text, Edges: r.network.edges, Cell: r.network.cell, Phylogeny: r.network.phylogeny,
		Stdin: r.stdin, Report: &r.log, Solver: tqs.Solver(r.solver), Dynamics: r.network.dynamics,
	}
	o.Build = append(o.Build, r.outlook())
	if r.given("tol") { // the default gives way to rounding, and to the answer's needs
		o.Build = append(o.Build, tqs.Tol(r.build.tol))
	}
	if r.given("leaf") {
		o.Leaf = &r.build.leaf
	} else if r.kernel.Name != "" { // so that a second operand gets the same preset tree
		o.Leaf = new(tqs.DefaultPointLeaf)
	}
	if !r.given("branch-length") {
		o.Phylogeny.BranchLength = nil
	}
	o.Edges.Assume = r.given("directed") || r.given("dynamics") || r.given("count-once") || r.given("nodes")
	if r.columnsTaken || r.kernel.Name != "" {
		o.Text.Columns = nil
	}
	if r.bar != nil {
		o.Progress = func(stage string, done, total int64) { r.bar.show(stage, done, total) }
	}
	return o
}

// sizeCheck is a [tqsio.Options.CheckSize]. Nil takes any size.
type sizeCheck = func(name string, rows, cols int) error

func (r *run) square(name string, rows, cols int) error {
	if rows != cols {
		return fault.Inputf("%s is %d×%d, and %s needs a square matrix", name, rows, cols, r.command.Name())
	}
	return nil
}

func (r *run) squareIf(needed bool) sizeCheck {
	if needed {
		return r.square
	}
	return nil
}

// matrix opens an operand, and makes it the subject of the report.
func (r *run) matrix(path string, check sizeCheck) (a *tqsio.Matrix, err error) {
	o := r.options()
	o.CheckSize = check
	r.subject, err = r.open(path, o)
	return r.subject, err
}

func (r *run) open(path string, o tqsio.Options) (*tqsio.Matrix, error) {
	if r.kernel.Name != "" && path == r.kernel.String() {
		return r.openKernel(o)
	}
	return tqsio.Open(r.ctx, path, o)
}

// twoMatrices builds an operand that is not yet a .tqs on the tree that fit picks from the other, unless the user named a tree.
func (r *run) twoMatrices(paths []string, fit func(operand int, other *tqsio.Matrix) (*tqs.Tree, error)) (pair [2]*tqsio.Matrix, err error) {
	first := 0
	if !tqsio.IsTQS(paths[0]) && tqsio.IsTQS(paths[1]) {
		first = 1
	}
	o := r.options()
	if pair[first], err = r.openOneOfTwo(paths[first], o); err != nil {
		return pair, err
	}
	if !r.given("tree") {
		if o.Fit, err = fit(1-first, pair[first]); err != nil {
			return pair, err
		}
	}
	pair[1-first], err = r.openOneOfTwo(paths[1-first], o)
	return pair, err
}

// openOneOfTwo leaves the flags of an edge list to the other operand, if this one cannot be such a list.
func (r *run) openOneOfTwo(path string, o tqsio.Options) (*tqsio.Matrix, error) {
	if isArrayByName(path) {
		o.Edges = tqsio.EdgeOptions{}
	}
	return r.open(path, o)
}

func isArrayByName(path string) bool {
	return slices.Contains([]string{".npy", ".npz", ".mtx"}, strings.ToLower(filepath.Ext(path)))
}

func (r *run) readVectors(path string) (*tqsio.Array, error) {
	o := r.options()
	r.columnsTaken = true
	return tqsio.ReadArray(r.ctx, path, o)
}

// vectors are an operand that is either held or left on disk.
type vectors struct {
	held   *tqsio.Array
	onDisk *tqsio.DiskArray
}

// openVectors leaves a .npy on disk if it can go from there to a cluster, and the result from that to a file.
func (r *run) openVectors(path string) (v vectors, err error) {
	if len(r.place.join) > 0 && r.output != "" {
		v.onDisk, err = tqsio.OpenArray(r.ctx, path, r.options())
	}
	if v.onDisk == nil && err == nil {
		v.held, err = r.readVectors(path)
	}
	if v.onDisk != nil {
		_, r.columns = v.onDisk.Dims()
	} else if v.held != nil {
		r.columns = v.held.Cols
	}
	return v, err
}

func (v vectors) checkRows(owner string, count int, things string) error {
	if v.onDisk != nil {
		return v.onDisk.CheckRows(owner, count, things)
	}
	return v.held.CheckRows(owner, count, things)
}
