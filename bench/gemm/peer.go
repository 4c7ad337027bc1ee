package main

import (
	"bufio"
	_ "embed"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// peerSource is not named .c, which the go command would take for cgo.
//
//go:embed peer.c.txt
var peerSource string

// compilePeer builds the OpenBLAS program in dir and returns its path.
func compilePeer(dir string) (string, error) {
	program := filepath.Join(dir, "peer")
	cc := exec.Command("cc", "-O2", "-x", "c", "-", "-o", program, "-lopenblas")
	cc.Stdin = strings.NewReader(peerSource)
	if output, err := cc.CombinedOutput(); err != nil {
		return "", fmt.Errorf("the peer needs cc and OpenBLAS (on Debian: apt-get install gcc libopenblas-dev): %w\n%s", err, output)
	}
	return program, nil
}

// peerEnvironment gives OpenBLAS one thread and its best kernels for our instruction set.
func peerEnvironment(kernels string) []string {
	env := append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
	switch kernels {
	case "avx512":
		return append(env, "OPENBLAS_CORETYPE=SkylakeX")
	case "avx2":
		return append(env, "OPENBLAS_CORETYPE=Haswell")
	default:
		return env
	}
}

// peer is a running OpenBLAS program that holds one pair of operands.
type peer struct {
	kernels string // as OpenBLAS itself names them
	process *exec.Cmd
	in      io.WriteCloser
	out     *bufio.Reader
}

func startPeer(program string, env []string, a, b dense.Mat) (*peer, error) {
	process := exec.Command(program, strconv.Itoa(a.Rows), strconv.Itoa(a.Cols), strconv.Itoa(b.Cols))
	process.Env, process.Stderr = env, os.Stderr
	in, inErr := process.StdinPipe()
	out, outErr := process.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return nil, err
	}
	if err := process.Start(); err != nil {
		return nil, err
	}
	p := &peer{process: process, in: in, out: bufio.NewReader(out)}
	name, err := p.out.ReadString('\n')
	if err = errors.Join(err, p.send(a.Data), p.send(b.Data)); err != nil {
		p.stop()
		return nil, err
	}
	p.kernels = strings.TrimSpace(name)
	return p, nil
}

func (p *peer) send(data any) error { return binary.Write(p.in, binary.NativeEndian, data) }

func (p *peer) ask(count int, answer any) error {
	if err := p.send(int64(count)); err != nil {
		return err
	}
	return binary.Read(p.out, binary.NativeEndian, answer)
}

// time returns how long count products take, by the peer's own clock.
func (p *peer) time(count int) (time.Duration, error) {
	var nanoseconds int64
	err := p.ask(count, &nanoseconds)
	return time.Duration(nanoseconds), err
}

// result reads the product into c. It must be the last request.
func (p *peer) result(c dense.Mat) error { return p.ask(0, c.Data) }

func (p *peer) stop() {
	// Any failure that matters has already cut an answer short.
	_ = p.process.Process.Kill()
	_ = p.process.Wait()
}
