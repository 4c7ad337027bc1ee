package tqsio

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/npy"
	"github.com/tqscluster/tqs-cluster/internal/file/phylo"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// Open loads a .tqs, or builds the TQS form of what any other file holds.
//
// A dense matrix gets the least ranks that the tolerance allows, and a large .npy is read in panels. A sparse matrix is
// taken exactly. An edge list or an SWC cell gives its Laplacian plus its leaks, and a Newick or NEXUS tree the covariance
// of Brownian motion among its tips; their names go on the rows and columns.
func Open(ctx context.Context, path string, o Options) (*Matrix, error) {
	c := newConfig(o)
	if IsTQS(path) {
		return c.load(ctx, path)
	}
	if header := c.panelsOf(path); header != nil {
		return c.openInPanels(ctx, path, header)
	}
	switch found, err := c.detect(ctx, path); {
	case err != nil:
		return nil, err
	case found == ArrayFile:
		return c.openArray(ctx, path)
	case found == PhylogenyFile:
		return c.openPhylogeny(ctx, path)
	default:
		n, err := c.readNetwork(ctx, path, found, nil)
		if err != nil {
			return nil, err
		}
		return c.openNetwork(ctx, path, n)
	}
}

func (c *config) load(ctx context.Context, path string) (*Matrix, error) {
	options, err := c.building(ctx)
	if err != nil {
		return nil, err
	}
	defer stopwatch(&c.Report.Load)()
	c.begin("read " + filepath.Base(path))
	f, err := formOf(tqs.Load(ctx, path, options...))
	if errors.Is(err, tqs.ErrComplex) {
		f, err = formOf(tqs.LoadComplex(ctx, path, options...))
	}
	if err != nil {
		return nil, err
	}
	rows, cols := f.Dims()
	if err := c.checkSize(path, rows, cols); err != nil {
		discard(f)
		return nil, err
	}
	return c.newMatrix(path, f), nil
}

// panelsOf returns the header of a real .npy matrix that is better left on disk, and nil for any other file.
// One in Fortran order always is, since panels build its transpose, which rounds differently.
func (c *config) panelsOf(path string) *npy.Panels {
	// A smaller file is quicker to read whole, if it leaves most of the memory to the build.
	const largeFile, memoryShare = 256 << 20, 8
	file, size := openRegular(path)
	if file == nil {
		return nil
	}
	defer file.Close() //nolint:errcheck // only read
	header, err := npy.OpenPanels(file, path)
	if err == nil && !header.Complex && (header.Fortran || c.InPanels || size >= min(largeFile, c.chosen.Memory.Bytes()/memoryShare)) {
		return header
	}
	return nil
}

func (c *config) openInPanels(ctx context.Context, path string, header *npy.Panels) (*Matrix, error) {
	if err := c.checkSize(path, header.Rows, header.Cols); err != nil {
		return nil, err
	}
	tree, err := c.tree(ctx, path, header.Rows, header.Cols, hssByDefault)
	if err != nil {
		return nil, err
	}
	return c.build(ctx, path, header.Epsilon, func(ctx context.Context, options []tqs.Option) (form, error) {
		return formOf(tqs.FromNPY(ctx, path, tree, options...))
	})
}

func (c *config) openArray(ctx context.Context, path string) (*Matrix, error) {
	options := c.reading()
	options.Matrix = true
	a, err := c.readArray(ctx, path, options)
	if err != nil {
		return nil, err
	}
	c.Report.noteDropped(path, a.Dropped)
	c.Report.noteFile(path, a.Notes())
	if err := c.checkSize(path, a.Rows, a.Cols); err != nil {
		if len(a.Notes()) > 0 { // one of the reader's guesses may be the cause
			err = fmt.Errorf("%w (%s)", err, strings.Join(a.Notes(), "; "))
		}
		return nil, err
	}
	auto, roundOff := hssByDefault, a.Epsilon
	if a.Sparse != nil {
		auto, roundOff = graphByDefault, 0 // it is taken exactly
	}
	tree, err := c.tree(ctx, path, a.Rows, a.Cols, auto)
	if err != nil {
		return nil, err
	}
	m, err := c.build(ctx, path, roundOff, func(ctx context.Context, options []tqs.Option) (form, error) {
		switch s := a.Sparse; {
		case s != nil && a.Imag != nil:
			values := (&Array{Real: s.V, Imag: a.Imag}).Complex()
			return formOf(tqs.FromCSparse(ctx, &tqs.CTriplets{Rows: a.Rows, Cols: a.Cols, I: s.I, J: s.J, V: values}, tree, options...))
		case s != nil:
			return formOf(tqs.FromSparse(ctx, &tqs.Triplets{Rows: a.Rows, Cols: a.Cols, I: s.I, J: s.J, V: s.V}, tree, options...))
		case a.Imag != nil:
			return formOf(tqs.FromCDense(ctx, complexEntries{fromFile(a, path)}, tree, options...))
		default:
			return formOf(tqs.FromDense(ctx, fromFile(a, path).Gonum(), tree, options...))
		}
	})
	if err == nil {
		m.labels = a.Labels
	}
	return m, err
}

func (c *config) openPhylogeny(ctx context.Context, path string) (*Matrix, error) {
	stop := stopwatch(&c.Report.Load)
	tree, err := phylo.Read(ctx, path, phylo.Options{Options: c.reading(), BranchLength: c.Phylogeny.BranchLength, ZeroNegative: c.Phylogeny.ZeroNegative})
	if stop(); err != nil {
		return nil, err
	}
	c.Report.Notes = append(c.Report.Notes, tree.Notes...)
	if err := c.checkSize(path, len(tree.Tips), len(tree.Tips)); err != nil {
		return nil, err
	}
	why := tree.WhySingular()
	a, err := c.build(ctx, path, 0, func(ctx context.Context, options []tqs.Option) (form, error) {
		return formOf(tree.Covariance(ctx, options...))
	})
	if err == nil && why != "" {
		a.whySingular = path + ": the covariance is singular: " + why
	}
	return a, err
}
