package format

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/atomicfile"
	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// CheckOutput reports, as an input error, that path's extension names no array format.
func CheckOutput(path string) error {
	_, err := writerFor(path)
	return err
}

// WriteArray writes a dense array atomically, in the format that path's
// extension names. Every format keeps every bit of every entry.
func WriteArray(ctx context.Context, path string, a *Array) error {
	write, err := writerFor(path)
	if err != nil {
		return err
	}
	return atomicfile.Write(ctx, path, func(w io.Writer) error { return write(w, a) })
}

func writerFor(path string) (func(io.Writer, *Array) error, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".npy":
		return writeNPY, nil
	case ".csv":
		return WriteCSV, nil
	case ".mtx":
		return writeMarket, nil
	}
	return nil, fault.Inputf("cannot write an array to %s: end the name with .npy, .csv or .mtx", path)
}

// checkDense guards the writers against a caller's mistake.
func (a *Array) checkDense() error {
	n := a.Rows * a.Cols
	if a.Sparse != nil || len(a.Dense) != n || a.Imag != nil && len(a.Imag) != n || a.Vector && a.Cols != 1 ||
		a.Names != nil && len(a.Names) != a.Rows {
		return errors.New("format: only a dense array that matches its shape can be written")
	}
	return nil
}
