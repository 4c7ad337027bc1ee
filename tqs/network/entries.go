package network

import (
	"context"
	"os"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// largestScan is the most nodes of a matrix whose entries are drawn from its TQS form, which takes quadratic time.
const largestScan = 4096

// matrixFile is a file that can be read a second time. Few matrices need that, and all would pay for keeping their entries.
type matrixFile struct {
	path   string
	memory budget.Limit
}

// newMatrixFile returns nil for a pipe or a .tqs.
func newMatrixFile(path string, o tqsio.Options) *matrixFile {
	if info, err := os.Stat(path); err != nil || path == "-" || !info.Mode().IsRegular() || tqsio.IsTQS(path) {
		return nil
	}
	var settings job.Settings
	for _, option := range o.Build {
		job.Option(option).Apply(&settings)
	}
	return &matrixFile{path, settings.Memory}
}

// entries returns those of a system that came as a matrix, or nil if they cannot be had. An approximation has lost its zeros.
func (s *System) entries(ctx context.Context) (*tqs.Triplets, error) {
	if s.a.RelativeError() > 0 {
		return nil, nil
	}
	if entries, err := s.a.Real().Nonzeros(ctx); entries != nil || err != nil {
		return entries, err
	}
	switch n := s.size(); {
	case n <= largestScan:
		return scan(ctx, s.a.Real())
	case s.file == nil:
		return nil, nil
	default:
		a, err := arrayfile.Read(ctx, s.file.path, text.Options{Matrix: true, Memory: s.file.memory})
		if err != nil || a.Sparse == nil || a.Rows != n || a.Cols != n {
			return nil, err
		}
		return &tqs.Triplets{Rows: n, Cols: n, I: a.Sparse.I, J: a.Sparse.J, V: a.Sparse.V}, nil
	}
}

// scan lists a square matrix's entries, from its products with panels of the identity.
func scan(ctx context.Context, a *tqs.Matrix) (*tqs.Triplets, error) {
	const panel = 128
	n, _ := a.Dims()
	entries := &tqs.Triplets{Rows: n, Cols: n}
	for first := 0; first < n; first += panel {
		width := min(panel, n-first)
		identity := mat.NewDense(n, width, nil)
		for j := range width {
			identity.Set(first+j, j, 1)
		}
		columns, err := a.Mul(ctx, identity)
		if err != nil {
			return nil, err
		}
		for i := range n {
			for j, v := range columns.RawRowView(i) {
				if v != 0 {
					entries.Add(i, first+j, v)
				}
			}
		}
	}
	return entries, nil
}
