package densefile

import (
	"context"
	"os"

	"github.com/cespare/xxhash/v2"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/file/npy"
	"github.com/tqscluster/tqs-cluster/internal/raw"
)

// NPY is a .npy file as a build.RowReader. A file in Fortran order reads as its transpose, whose rows lie together.
type NPY struct {
	*npy.Panels
	// Path is where the file was opened.
	Path string
}

// OpenNPY reads the header of an open file.
func OpenNPY(file *os.File, path string) (*NPY, error) {
	panels, err := npy.OpenPanels(file, path)
	return &NPY{panels, path}, err
}

// Dims returns the size of the matrix that ReadBlock reads.
func (f *NPY) Dims() (rows, cols int) {
	if f.Fortran {
		return f.Cols, f.Rows
	}
	return f.Rows, f.Cols
}

// ReadBlock implements build.RowReader.
func (f *NPY) ReadBlock(dst dense.Mat, i, j int) error {
	if !f.Fortran {
		return f.Panels.ReadBlock(dst, i, j)
	}
	block := dense.New(dst.Cols, dst.Rows)
	err := f.Panels.ReadBlock(block, j, i)
	dense.CopyT(dst, block)
	return err
}

// EachPanel passes all of a piece's rows to use, in order and about a megabyte at a time.
func EachPanel(ctx context.Context, d *build.DenseRows, use func(panel dense.Mat) error) error {
	const panelNumbers = 1 << 17
	height := max(panelNumbers/max(len(d.Column), 1), 1)
	var room []float64
	for _, rows := range (tree.Span{Hi: len(d.Row)}).Chunks(height) {
		panel, err := d.Read(rows, func(rows, cols int) dense.Mat {
			if room == nil {
				room = make([]float64, height*cols)
			}
			return dense.Wrap(rows, cols, room)
		})
		if err == nil {
			err = use(panel)
		}
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Hash digests every number in a piece's rows, so that two machines can tell that they see the same ones.
func Hash(ctx context.Context, d *build.DenseRows) (uint64, error) {
	digest := xxhash.New()
	var bytes []byte
	err := EachPanel(ctx, d, func(panel dense.Mat) error {
		for i := range panel.Rows {
			bytes = raw.AppendFloats(bytes[:0], panel.Row(i))
			_, _ = digest.Write(bytes) // never fails
		}
		return nil
	})
	return digest.Sum64(), err
}
