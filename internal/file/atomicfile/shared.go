package atomicfile

import (
	"context"
	"crypto/rand"
	"io"
	"os"
	"path/filepath"
)

// TokenSize is how many bytes at the start of a shared file hold its token.
const TokenSize = 26

// Invitation lets another process write a part of a temporary file. That process may know the folder by another path, and
// must find the token at the file's start: so it can be led to write to no other file.
type Invitation struct{ Path, Token string }

// Shared is a temporary file that other processes may write parts of.
type Shared struct {
	Invitation
	file *os.File
	dest destination
}

// CanShare reports whether path is fit for [WriteShared], as a device or a pipe is not.
func CanShare(path string) bool {
	dest, err := locate(path)
	return err == nil && !dest.special()
}

// WriteShared is [Write] for a file that is written out of order. fill must end by writing over the token.
func WriteShared(ctx context.Context, path string, fill func(*Shared) error) error {
	dest, err := locate(path)
	if err != nil {
		return err
	}
	return replace(ctx, dest, func(temp *os.File) error { return share(temp, dest, fill) })
}

func share(temp *os.File, dest destination, use func(*Shared) error) error {
	path, err := filepath.Abs(temp.Name())
	if err != nil {
		return writeError(dest.name, err)
	}
	s := &Shared{Invitation{filepath.ToSlash(path), rand.Text()[:TokenSize]}, temp, dest}
	if _, err := s.WriteAt([]byte(s.Token), 0); err != nil {
		return err
	}
	// Another machine sees only what has left this one.
	if err := temp.Sync(); err != nil {
		return writeError(dest.name, err)
	}
	return use(s)
}

// WriteAt implements io.WriterAt.
func (s *Shared) WriteAt(p []byte, at int64) (int, error) {
	n, err := s.file.WriteAt(p, at)
	if err != nil {
		err = writeError(s.dest.name, err)
	}
	return n, err
}

// WithScratch lends use a second file beside the first, which is then removed.
func (s *Shared) WithScratch(ctx context.Context, use func(*Shared) error) error {
	ledger := ledgerOf(ctx)
	temp, err := ledger.createTemp(s.dest)
	if err != nil {
		return err
	}
	defer ledger.forget(temp)
	defer discard(temp)
	return share(temp, s.dest, use)
}

// Admits reports whether a file is the invitation's.
func (i Invitation) Admits(file io.ReaderAt) bool {
	start := make([]byte, TokenSize)
	n, _ := file.ReadAt(start, 0)
	return n == TokenSize && string(start) == i.Token
}
