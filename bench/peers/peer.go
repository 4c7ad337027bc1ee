package main

import (
	"bytes"
	"context"
	"embed"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// programs holds the peers' sources. The go command would take a file named .c for cgo.
//
//go:embed programs/*.txt programs/*.py
var programs embed.FS

// debianPython is the interpreter that sees Debian's packages.
const debianPython = "/usr/bin/python3"

// peer is a running program that does its work on request.
//
// It reads from descriptor 3 and writes to 4, since libraries print on standard output. An array
// travels as its length, an int64, and its doubles. The peer first reads its input arrays. Then it
// answers each line "operation calls" with an array: the seconds that so many calls took, or the
// operation's last result if that is 0.
type peer struct {
	name string
	// missing, if not empty, names the packages to install, and nothing is running.
	missing           string
	process           *exec.Cmd
	requests, answers *os.File
	printed           bytes.Buffer
}

// source copies the peers' sources to the scratch folder, once, and returns the path of one.
func (b *bench) source(name string) (string, error) {
	err := os.CopyFS(b.scratch, programs)
	if errors.Is(err, fs.ErrExist) {
		err = nil
	}
	return filepath.Join(b.scratch, "programs", name), err
}

func succeeds(ctx context.Context, program string, args ...string) bool {
	return exec.CommandContext(ctx, program, args...).Run() == nil
}

// cPeer compiles a program, if the header from its Debian package is there.
func (b *bench) cPeer(ctx context.Context, name, file, header, debian string, flags ...string) (*peer, error) {
	if !succeeds(ctx, "cc", "-E", "-include", header, "-x", "c", os.DevNull) {
		return &peer{name: name, missing: "needs gcc and " + debian}, nil
	}
	source, err := b.source(file)
	if err != nil {
		return nil, err
	}
	program := source + ".out"
	cc := exec.CommandContext(ctx, "cc", append([]string{"-O3", "-march=native", "-x", "c", source, "-o", program}, flags...)...)
	if output, err := cc.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("compiling %s: %w\n%s", file, err, output)
	}
	return &peer{name: name, process: exec.CommandContext(ctx, program)}, nil
}

// pythonPeer prepares a script, if the module from its Debian package is there.
func (b *bench) pythonPeer(ctx context.Context, name, file, module, debian string, args ...string) (*peer, error) {
	if !succeeds(ctx, debianPython, "-c", "import numpy, "+module) {
		return &peer{name: name, missing: "needs " + debian}, nil
	}
	source, err := b.source(file)
	return &peer{name: name, process: exec.CommandContext(ctx, debianPython, append([]string{source}, args...)...)}, err
}

func peerEnvironment() []string {
	// CHOLMOD asks for four threads by number, which only the limit overrules.
	env := append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", "OMP_THREAD_LIMIT=1",
		"MALLOC_MMAP_MAX_=0", "MALLOC_TRIM_THRESHOLD_=17179869184")
	switch new(dense.Work).Kernels() {
	case "avx512":
		return append(env, "OPENBLAS_CORETYPE=SkylakeX")
	case "avx2":
		return append(env, "OPENBLAS_CORETYPE=Haswell")
	default:
		return env
	}
}

// start runs the peer and sends it its inputs. If that succeeds, the caller must stop it.
func (p *peer) start(inputs ...[]float64) error {
	if p.missing != "" {
		return nil
	}
	theirRequests, requests, requestsErr := os.Pipe()
	answers, theirAnswers, answersErr := os.Pipe()
	if err := errors.Join(requestsErr, answersErr); err != nil {
		return err
	}
	p.requests, p.answers = requests, answers
	p.process.ExtraFiles = []*os.File{theirRequests, theirAnswers}
	p.process.Env, p.process.Stdout, p.process.Stderr = peerEnvironment(), &p.printed, &p.printed
	err := errors.Join(p.process.Start(), theirRequests.Close(), theirAnswers.Close())
	for _, input := range inputs {
		if err == nil {
			err = errors.Join(binary.Write(requests, binary.NativeEndian, int64(len(input))), binary.Write(requests, binary.NativeEndian, input))
		}
	}
	return p.explain(err)
}

func (p *peer) ask(operation string, calls int) ([]float64, error) {
	var length int64
	_, err := fmt.Fprintln(p.requests, operation, calls)
	if err := errors.Join(err, binary.Read(p.answers, binary.NativeEndian, &length)); err != nil {
		return nil, p.explain(err)
	}
	answer := make([]float64, length)
	return answer, p.explain(binary.Read(p.answers, binary.NativeEndian, answer))
}

// explain stops a peer that has failed, and adds what it printed to the error.
func (p *peer) explain(err error) error {
	if err == nil {
		return nil
	}
	p.stop()
	return fmt.Errorf("%s: %w\n%s", p.name, err, p.printed.Bytes())
}

func (p *peer) stop() {
	if p.missing == "" && p.process.Process != nil {
		kill(p.process)
		_, _ = p.requests.Close(), p.answers.Close()
	}
}

// kill ends a process. Any failure of it that matters has already cut an answer short.
func kill(process *exec.Cmd) { _, _ = process.Process.Kill(), process.Wait() }

// side returns one of the peer's operations, with the function that gives the error of its result.
func (p *peer) side(operation string, check func(result []float64) float64) side {
	return side{
		name: p.name, missing: p.missing,
		time: func(calls int) (float64, error) {
			seconds, err := p.ask(operation, calls)
			if err != nil {
				return 0, err
			}
			return seconds[0], nil
		},
		check: func() (float64, error) {
			result, err := p.ask(operation, 0)
			if err != nil {
				return 0, err
			}
			return check(result), nil
		},
	}
}
