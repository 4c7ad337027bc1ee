package tqsio

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/file/kind"
	"github.com/tqscluster/tqs-cluster/internal/file/tqsfile"
)

// Kind says what a file holds. Later releases may add kinds.
type Kind int

const (
	// ArrayFile holds a matrix's entries: .npy, .npz, Matrix Market or CSV. It also stands for a file of no known kind.
	ArrayFile Kind = iota
	// TQSFile holds a matrix in TQS form.
	TQSFile
	// EdgeFile is an edge list.
	EdgeFile
	// CellFile is an SWC morphology.
	CellFile
	// PhylogenyFile is a Newick or NEXUS tree.
	PhylogenyFile
)

// Detect tells what [Open] would take a file for, by its extension, its first lines and the options. It leaves any fault
// in the file for a reader to report, and consumes nothing: a pipe goes by its extension alone, and so does
// standard input unless [Options.Stdin] is a [bufio.Reader].
func Detect(ctx context.Context, path string, o Options) (Kind, error) {
	c := newConfig(o)
	c.Stdin = o.Stdin // a buffer of its own would keep what it had peeked at
	return c.detect(ctx, path)
}

func (c *config) detect(ctx context.Context, path string) (Kind, error) {
	if IsTQS(path) {
		return TQSFile, nil
	}
	switch found, err := kind.Detect(ctx, path, c.reading()); {
	case found == kind.SWC:
		return CellFile, err
	case found == kind.Newick:
		return PhylogenyFile, err
	case found == kind.Edges, c.Edges != EdgeOptions{}, len(c.Text.Columns) > 0:
		return EdgeFile, err
	default:
		return ArrayFile, err
	}
}

// IsTQS reports whether a file is a .tqs, by its name or its first bytes. It never opens a pipe, which can be read only once.
func IsTQS(path string) bool {
	const magicBytes = 8
	if strings.EqualFold(filepath.Ext(path), ".tqs") {
		return true
	}
	file, _ := openRegular(path)
	if file == nil {
		return false
	}
	defer file.Close() //nolint:errcheck // only read
	start, err := io.ReadAll(io.LimitReader(file, magicBytes))
	return err == nil && tqsfile.HasMagic(start)
}

// openRegular returns nil for a pipe, and for a file whose fault a reader will report.
func openRegular(path string) (file *os.File, size int64) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil, 0
	}
	file, _ = os.Open(path)
	return file, info.Size()
}
