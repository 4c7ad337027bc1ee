package job

import (
	"io"
	"iter"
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
	// Data is the one folder that the worker may use, which links cannot lead out of. It may be nil.
	Data    *os.Root
	Kernels map[string]kernel.Func
	Entries map[string]Entries
	Fetch   Fetch

	opened []io.Closer
}

const readOnly = os.O_RDONLY

// candidates opens the files under the data folder that may be the coordinator's, by ever shorter ends of its path.
func (h *Host) candidates(path string, flag int) iter.Seq[*os.File] {
	return func(yield func(*os.File) bool) {
		for path, more := path, h.Data != nil; more; _, path, more = strings.Cut(path, "/") {
			name := filepath.FromSlash(path)
			if info, err := h.Data.Stat(name); err != nil || !info.Mode().IsRegular() {
				continue
			}
			if file, err := h.Data.OpenFile(name, flag, 0); err == nil {
				if h.opened = append(h.opened, file); !yield(file) {
					return
				}
			}
		}
	}
}

// find looks for a dense matrix of a given size.
func (h *Host) find(path string, rows, cols int) *densefile.NPY {
	for file := range h.candidates(path, readOnly) {
		if npy, err := densefile.OpenNPY(file, path); err == nil && !npy.Complex {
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
		_ = file.Close() // only read, temporary, or synced already
	}
}
