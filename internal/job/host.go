package job

import (
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/file/densefile"
	"github.com/tqscluster/tqs-cluster/internal/kernel"
)

// Host is what a worker lends to the input of one call.
type Host struct {
	Memory budget.Limit
	// Data is the one folder that the worker may read, which links cannot lead out of. It may be nil.
	Data    *os.Root
	Kernels map[string]kernel.Func

	opened []io.Closer
}

// find looks under the data folder for a matrix of a given size, by ever shorter ends of the coordinator's path.
func (h *Host) find(path string, rows, cols int) *densefile.NPY {
	for more := h.Data != nil; more; _, path, more = strings.Cut(path, "/") {
		name := filepath.FromSlash(path)
		if info, err := h.Data.Stat(name); err != nil || !info.Mode().IsRegular() {
			continue
		}
		file, err := h.Data.Open(name)
		if err != nil {
			continue
		}
		h.opened = append(h.opened, file)
		if npy, err := densefile.OpenNPY(file, name); err == nil && !npy.Complex {
			if r, c := npy.Dims(); r == rows && c == cols {
				return npy
			}
		}
	}
	return nil
}

// Close frees the files that the input uses.
func (h *Host) Close() {
	for _, file := range h.opened {
		_ = file.Close() // only read, or temporary
	}
}
