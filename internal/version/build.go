package version

import (
	"bytes"
	"fmt"
	"io/fs"
	"strings"
	"sync"

	"github.com/cespare/xxhash/v2"

	"github.com/tqscluster/tqs-cluster/internal"
)

// Build identifies a program's code, whatever machine it was compiled for.
type Build struct {
	// Version is what [String] returns.
	Version string
	// Sources is a digest of the code of the rules and of the protocol. It tells apart builds that have no version.
	Sources string
}

// ownSources is worked out once, since every answer to a coordinator has it.
var ownSources = sync.OnceValue(func() string { return digest(internal.Sources) })

// Own returns this program's build.
func Own() Build { return Build{String(), ownSources()} }

// WorksWith reports whether two builds have the same sources, and the same version if both have one.
func (b Build) WorksWith(other Build) bool {
	// Any untracked file in a checkout makes the Go tool add this mark.
	ours, theirs := strings.TrimSuffix(b.Version, "+dirty"), strings.TrimSuffix(other.Version, "+dirty")
	return b.Sources == other.Sources && (ours == theirs || ours == unknown || theirs == unknown)
}

func (b Build) String() string { return fmt.Sprintf("%s (sources %s)", b.Version, b.Sources) }

// digest passes over tests, which the image is built without, and the carriage returns of a checkout on Windows.
func digest(files fs.FS) string {
	sum := xxhash.New()
	_ = fs.WalkDir(files, ".", func(path string, _ fs.DirEntry, _ error) error {
		if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
			text, _ := fs.ReadFile(files, path) // they are in memory
			for part := range bytes.SplitSeq(text, []byte("\r")) {
				_, _ = sum.Write(part)
			}
		}
		return nil
	})
	return fmt.Sprintf("%08x", uint32(sum.Sum64()))
}
