package atomicfile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

const bufferSize = 256 << 10

// Write gives fill a buffered writer to a temporary file beside path, then
// flushes, syncs and renames it. After an error, a panic or a cancelled ctx
// nothing is left behind and an earlier file stays whole. What a killed
// process left in the folder is removed first.
//
// A new file honours the umask and an existing one keeps its mode. A symbolic
// link is followed. A device or a pipe is written directly, never replaced.
func Write(ctx context.Context, path string, fill func(io.Writer) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	dest, err := locate(path)
	if err != nil {
		return err
	}
	if dest.special() {
		return writeInPlace(ctx, path, fill)
	}
	return replace(ctx, dest, func(temp *os.File) error { return fillBuffered(ctx, temp, dest.name, fill) })
}

// Check reports, as an input error, that path cannot be written. It lets a
// command fail before its work instead of after.
func Check(path string) error {
	dest, err := locate(path)
	if err != nil || dest.special() {
		return err
	}
	var ledger Ledger
	temp, err := ledger.createTemp(dest)
	if err != nil {
		return err
	}
	defer ledger.forget(temp)
	return errors.Join(temp.Close(), os.Remove(temp.Name()))
}

func replace(ctx context.Context, dest destination, fill func(temp *os.File) error) error {
	ledger := ledgerOf(ctx)
	temp, err := ledger.createTemp(dest)
	if err != nil {
		return err
	}
	renamed := false
	defer func() {
		if !renamed {
			discard(temp)
		}
		ledger.forget(temp)
	}()
	if err := fill(temp); err != nil {
		return err
	}
	if err := errors.Join(temp.Sync(), temp.Close()); err != nil {
		return writeError(dest.name, err)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := os.Rename(temp.Name(), dest.path); err != nil {
		return writeError(dest.name, err)
	}
	renamed = true
	dest.syncFolder()
	return nil
}

func writeInPlace(ctx context.Context, path string, fill func(io.Writer) error) error {
	file, err := openCancellable(ctx, path)
	if err != nil {
		return err
	}
	// Closing is what wakes a write to a pipe that nobody reads.
	defer context.AfterFunc(ctx, func() { _ = file.Close() })()
	defer func() { _ = file.Close() }()
	return fillBuffered(ctx, file, path, fill)
}

// openCancellable exists because opening a FIFO waits for its reader.
func openCancellable(ctx context.Context, path string) (*os.File, error) {
	opened, failed := make(chan *os.File), make(chan error, 1)
	go func() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			failed <- unwritable(path, err)
			return
		}
		select {
		case opened <- file:
		case <-ctx.Done():
			_ = file.Close()
		}
	}()
	select {
	case file := <-opened:
		return file, nil
	case err := <-failed:
		return nil, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func fillBuffered(ctx context.Context, file *os.File, name string, fill func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(cancellableWriter{ctx, file, name}, bufferSize)
	if err := fill(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

type cancellableWriter struct {
	ctx  context.Context
	file *os.File
	name string
}

func (w cancellableWriter) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := w.file.Write(p)
	if err == nil {
		return n, nil
	}
	if cancelled := w.ctx.Err(); cancelled != nil {
		return n, cancelled
	}
	return n, writeError(w.name, err)
}

func writeError(name string, err error) error {
	return fmt.Errorf("cannot write %s: %w", name, cause(err))
}

// cause drops the temporary file's name, which means nothing to the user.
func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return linkErr.Err
	}
	return err
}
