package arrayfile

import (
	"context"
	"io"
	"path/filepath"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
	"github.com/tqscluster/tqs-cluster/internal/file/market"
	"github.com/tqscluster/tqs-cluster/internal/file/npy"
	"github.com/tqscluster/tqs-cluster/internal/file/table"
)

// CheckOutput reports, as an input error, that path's extension names no array format.
func CheckOutput(path string) error {
	_, err := writerFor(path)
	return err
}

// Write writes a dense array atomically, in the format that path's
// extension names. Every format keeps every bit of every entry.
func Write(ctx context.Context, path string, a *array.Array) error {
	write, err := writerFor(path)
	if err != nil {
		return err
	}
	return atomicfile.Write(ctx, path, func(w io.Writer) error { return write(w, a) })
}

func writerFor(path string) (func(io.Writer, *array.Array) error, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".npy":
		return npy.Write, nil
	case ".csv":
		return table.Write, nil
	case ".mtx":
		return market.Write, nil
	}
	return nil, fault.Inputf("cannot write an array to %s: end the name with .npy, .csv or .mtx", path)
}
