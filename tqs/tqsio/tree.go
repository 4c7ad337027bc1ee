package tqsio

import (
	"cmp"
	"context"
	"os"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/treefile"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// autoTree is what "auto" means for some kind of matrix.
type autoTree int

const (
	hssByDefault autoTree = iota
	graphByDefault
	pointsByDefault
)

// tree returns the tree that the options pick for a matrix, or nil to leave the choice to package tqs.
func (c *config) tree(ctx context.Context, matrixName string, rows, cols int, auto autoTree) (*tqs.Tree, error) {
	choice, leaf := cmp.Or(c.Tree, "auto"), valueOr(c.Leaf, tqs.DefaultLeaf)
	if auto == pointsByDefault {
		leaf = valueOr(c.Leaf, tqs.DefaultPointLeaf)
	}
	fit := func(t *tqs.Tree, err error) (*tqs.Tree, error) {
		if err != nil {
			return nil, err
		}
		t, err = t.Fit(rows, cols)
		return t, fault.About(matrixName, err)
	}
	// The presets of package tqs know only the system's limit on memory.
	preset := func(build func(rows, cols, leaf int) (*tqs.Tree, error), nodesPerLeaf int) (*tqs.Tree, error) {
		leaves := max(rows, cols) / max(leaf, 1)
		if err := tree.Fits(c.chosen.Memory, nodesPerLeaf*leaves, rows, cols); err != nil {
			return nil, fault.About(matrixName, err)
		}
		return build(rows, cols, leaf)
	}
	switch {
	case c.Fit != nil:
		return fit(c.Fit, nil)
	case choice == "auto" && auto != hssByDefault:
		return nil, nil
	case choice == "auto" || choice == "hss":
		return preset(tqs.HSS, 2)
	case choice == "sss":
		return preset(tqs.SSS, 1)
	case IsTQS(choice):
		return fit(tqs.LoadTree(choice))
	}
	if _, err := os.Stat(choice); err != nil && choice != "-" {
		return nil, fault.Inputf("--tree %s is not auto, hss, sss or a file that exists", choice)
	}
	t, err := c.readTree(ctx, choice)
	if err != nil {
		return nil, err
	}
	if treeRows, treeCols := t.Dims(); treeRows != rows || treeCols != cols {
		return nil, fault.Inputf("the nodes of %s own %d rows and %d columns but %s is %d×%d; make the two agree",
			choice, treeRows, treeCols, matrixName, rows, cols)
	}
	return t, nil
}

// ReadTree reads a table with the columns node, parent, rows and cols. Its nodes take a matrix's rows and columns in the order of its lines.
func ReadTree(ctx context.Context, path string, o Options) (*tqs.Tree, error) {
	return newConfig(o).readTree(ctx, path)
}

func (c *config) readTree(ctx context.Context, path string) (*tqs.Tree, error) {
	defer stopwatch(&c.Report.Load)()
	file, err := treefile.Read(ctx, path, c.reading())
	if err != nil {
		return nil, err
	}
	if err := tree.Fits(c.chosen.Memory, len(file.Names), tree.SumSizes(file.Rows), tree.SumSizes(file.Cols)); err != nil {
		return nil, fault.About(path, err)
	}
	c.Report.noteFile(path, file.Notes)
	nodes := make([]tqs.Node, len(file.Names))
	for k, name := range file.Names {
		nodes[k] = tqs.Node{Name: name, Parent: file.Parent[k], Rows: file.Rows[k], Cols: file.Cols[k]}
	}
	t, err := tqs.NewTree(nodes)
	return t, fault.About(path, err)
}
