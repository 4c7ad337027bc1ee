package tqsio

import (
	"context"
	"path/filepath"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/file/table"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

// ReadArray reads vectors from a .npy, .npz, Matrix Market or CSV file. A column of text names the rows.
func ReadArray(ctx context.Context, path string, o Options) (*Array, error) {
	if IsTQS(path) {
		return nil, fault.Inputf("%s is a TQS matrix where an array is due; write it out with 'tqs-coord dense'", path)
	}
	c := newConfig(o)
	options := c.reading()
	options.Named = true
	a, err := c.readArray(ctx, path, options)
	if err == nil {
		err = c.checkSize(path, a.Rows, a.Cols)
	}
	if err != nil {
		return nil, err
	}
	c.Report.noteDropped(path, a.Dropped)
	return c.densify(a, path)
}

// ReadPoints reads a row of real coordinates for each point. A date counts as days since 1970-01-01.
func ReadPoints(ctx context.Context, path string, o Options) (*Array, error) {
	return newConfig(o).readPoints(ctx, path)
}

func (c *config) readPoints(ctx context.Context, path string) (*Array, error) {
	options := c.reading()
	options.Dates = true
	a, err := c.readArray(ctx, path, options)
	if err != nil {
		return nil, err
	}
	if a.Imag != nil {
		return nil, fault.Inputf("%s holds complex numbers; give each point's coordinates as real columns", path)
	}
	c.Report.noteDropped(path, a.Dropped)
	c.Report.noteFile(path, a.Notes())
	return c.densify(a, path)
}

func (c *config) readArray(ctx context.Context, path string, options text.Options) (*array.Array, error) {
	defer stopwatch(&c.Report.Load)()
	options.Progress = func(done, total int64) { c.show("read "+filepath.Base(path), done, total) }
	return arrayfile.Read(ctx, path, options)
}

func (c *config) densify(a *array.Array, path string) (*Array, error) {
	if err := a.Densify(c.chosen.Memory); err != nil {
		return nil, fault.About(path, err)
	}
	return fromFile(a, path), nil
}

// Series holds values at some nodes over time.
type Series struct {
	// Name is what messages call it.
	Name string
	// Times rise strictly.
	Times []float64
	// Nodes names the columns of Values, which has a row for each time.
	Nodes  []string
	Values []float64
}

// ReadSeries reads a table with a column t, and one for each of some nodes. Dates count as days from the first.
func ReadSeries(ctx context.Context, path string, o Options) (*Series, error) {
	c := newConfig(o)
	defer stopwatch(&c.Report.Load)()
	in, err := table.ReadInput(ctx, path, c.reading())
	if err != nil {
		return nil, err
	}
	if in.Dated {
		floats.AddConst(-in.Times[0], in.Times)
		c.Report.note("the dates of %s count as days from the first", path)
	}
	c.Report.noteDropped(path, in.Dropped)
	return &Series{Name: path, Times: in.Times, Nodes: in.Names, Values: in.Values}, nil
}
