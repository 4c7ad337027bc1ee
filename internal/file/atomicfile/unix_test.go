//go:build unix

package atomicfile

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func wantMode(t *testing.T, path string, want fs.FileMode) {
	t.Helper()
	info, err := os.Lstat(path)
	must(t, err)
	if info.Mode() != want {
		t.Errorf("%s has mode %v, want %v", path, info.Mode(), want)
	}
}

func TestModes(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o027))
	path := filepath.Join(t.TempDir(), "out")
	must(t, Write(t.Context(), path, put("new")))
	wantMode(t, path, 0o640)
	must(t, os.Chmod(path, 0o606))
	must(t, Write(t.Context(), path, put("again")))
	wantMode(t, path, 0o606)
}

func TestWriteThroughLink(t *testing.T) {
	dir := t.TempDir()
	link := filepath.Join(dir, "link")
	must(t, os.Mkdir(filepath.Join(dir, "real"), 0o755))
	must(t, os.Symlink("real/out", link))
	for _, content := range []string{"dangling", "existing"} {
		must(t, Write(t.Context(), link, put(content)))
		wantOnly(t, filepath.Join(dir, "real", "out"), content)
	}
}

func TestWriteToFIFO(t *testing.T) {
	path := filepath.Join(t.TempDir(), "fifo")
	must(t, syscall.Mkfifo(path, 0o600))
	must(t, Check(path))
	done := make(chan error)
	go func() { done <- Write(t.Context(), path, put("piped")) }()
	wantOnly(t, path, "piped")
	must(t, <-done)
	wantMode(t, path, fs.ModeNamedPipe|0o600)
}

func TestCancelWakesBlockedWrite(t *testing.T) {
	path := filepath.Join(t.TempDir(), "fifo")
	must(t, syscall.Mkfifo(path, 0o600))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	done := make(chan error)
	go func() { done <- Write(ctx, path, put(string(make([]byte, 4<<20)))) }()
	reader, err := os.Open(path)
	must(t, err)
	_, err = io.ReadFull(reader, make([]byte, 1))
	must(t, err)
	cancel()
	// Not every system can interrupt a FIFO, so the reader leaves too.
	must(t, reader.Close())
	if err := <-done; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
}
