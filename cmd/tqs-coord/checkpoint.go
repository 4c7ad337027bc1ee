package main

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// checkpointKey digests whatever decides the rows: the system's file, the flags, and the contents of the files that they name.
// Checkpoints on disk hold it, so it must not change.
func checkpointKey(systemPath string, flags *pflag.FlagSet) (sum [sha256.Size]byte) {
	digest := sha256.New()
	addFile := func(path string) {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			fmt.Fprintln(digest, path)
		} else if file, err := os.Open(path); err == nil {
			_, _ = io.Copy(digest, file) // it was read whole a moment ago
			_ = file.Close()
		}
	}
	addFile(systemPath)
	harmless := []string{
		"output", "json", "plot", "steps", "checkpoint", "checkpoint-every", "resume",
		"join", "workers", "wait", "threads", "memory", "secret-file", "mpi", "mpi-dir", "mpi-interface",
	}
	var changed []*pflag.Flag
	flags.VisitAll(func(f *pflag.Flag) {
		if f.Value.String() != f.DefValue && !slices.Contains(harmless, f.Name) {
			changed = append(changed, f)
		}
	})
	slices.SortFunc(changed, func(a, b *pflag.Flag) int { return strings.Compare(a.Name, b.Name) })
	for _, f := range changed {
		if fmt.Fprintln(digest, f.Name); slices.Contains([]string{"x0", "input", "mass", "nodes", "tree", "points", "targets", "equations"}, f.Name) {
			addFile(f.Value.String())
		} else {
			fmt.Fprintln(digest, f.Value)
		}
	}
	digest.Sum(sum[:0])
	return sum
}
