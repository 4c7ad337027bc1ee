package bridge

import "github.com/tqscluster/tqs-cluster/tqs/tqsio"

// file is a path with all that the command's flags can say of it.
type file struct {
	building
	Path    string
	Reading struct {
		tqsio.TextOptions
		tqsio.EdgeOptions
		tqsio.CellOptions
		tqsio.PhylogenyOptions
		Tree     string
		Dynamics bool
	}
}

func (c *call) fileOptions(f file) (tqsio.Options, error) {
	o, err := c.options(f.building)
	r := f.Reading
	o.Text, o.Edges, o.Cell, o.Phylogeny, o.Tree, o.Dynamics = r.TextOptions, r.EdgeOptions, r.CellOptions, r.PhylogenyOptions, r.Tree, r.Dynamics
	return o, err
}

func open(c *call, f file) (shape, error) {
	o, err := c.fileOptions(f)
	if err != nil {
		return shape{}, err
	}
	return c.keep(tqsio.Open(c.ctx, f.Path, o))
}

func save(c *call, a *matrix, r struct{ Path string }) (none, error) {
	return none{}, a.Save(c.ctx, r.Path)
}
