package main

import (
	"os"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/treefile"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// tree returns the tree that --tree picks for a matrix, or nil to leave the choice to the library.
func (r *run) tree(rows, cols int, choosesItsOwn bool, matrixPath string) (*tqs.Tree, error) {
	name := r.build.tree
	fit := func(tree *tqs.Tree, err error) (*tqs.Tree, error) {
		if err != nil {
			return nil, err
		}
		tree, err = tree.Fit(rows, cols)
		return tree, about(matrixPath, err)
	}
	// The library's presets know only the system's limit.
	preset := func(build func(rows, cols, leaf int) (*tqs.Tree, error), nodesPerLeaf int) (*tqs.Tree, error) {
		leaves := max(rows, cols) / max(r.leaf(), 1)
		if err := tree.Fits(r.reading.Memory, nodesPerLeaf*leaves, rows, cols); err != nil {
			return nil, about(matrixPath, err)
		}
		return build(rows, cols, r.leaf())
	}
	switch {
	case r.partner != nil:
		return fit(r.partner, nil)
	case name == "auto" && choosesItsOwn:
		return nil, nil
	case name == "auto" || name == "hss":
		return preset(tqs.HSS, 2)
	case name == "sss":
		return preset(tqs.SSS, 1)
	case isTQS(name):
		return fit(tqs.LoadTree(name))
	}
	tree, err := r.readTree(name)
	if err != nil {
		return nil, err
	}
	if treeRows, treeCols := tree.Dims(); treeRows != rows || treeCols != cols {
		return nil, fault.Inputf("the nodes of %s own %d rows and %d columns but %s is %d×%d; make the two agree",
			name, treeRows, treeCols, matrixPath, rows, cols)
	}
	return tree, nil
}

func (r *run) readTree(path string) (*tqs.Tree, error) {
	if _, err := os.Stat(path); err != nil && path != "-" {
		return nil, fault.Inputf("--tree %s is not auto, hss, sss or a file that exists", path)
	}
	defer stopwatch(&r.report.Seconds.Load)()
	file, err := treefile.Read(r.ctx, path, r.reading)
	if err != nil {
		return nil, err
	}
	if err := tree.Fits(r.reading.Memory, len(file.Names), tree.SumSizes(file.Rows), tree.SumSizes(file.Cols)); err != nil {
		return nil, about(path, err)
	}
	r.noteFile(path, file.Notes)
	nodes := make([]tqs.Node, len(file.Names))
	for k, name := range file.Names {
		nodes[k] = tqs.Node{Name: name, Parent: file.Parent[k], Rows: file.Rows[k], Cols: file.Cols[k]}
	}
	tree, err := tqs.NewTree(nodes)
	return tree, about(path, err)
}
