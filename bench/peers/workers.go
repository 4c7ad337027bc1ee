package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"strings"

	"github.com/tqscluster/tqs-cluster/coordinator"
)

// workers is a cluster of tqs-worker processes on loopback.
type workers struct {
	*coordinator.Cluster
	processes []*exec.Cmd
}

// startWorkers starts a worker pinned to each of some cores, and leaves this process on all of them.
func (b *bench) startWorkers(ctx context.Context, cores []int) (_ *workers, err error) {
	program, err := b.buildCommand(ctx, "tqs-worker")
	if err != nil {
		return nil, err
	}
	w := &workers{}
	defer func() {
		if err != nil {
			w.stop()
		}
	}()
	var addresses []string
	for _, core := range cores {
		if err := pin([]int{core}); err != nil {
			return nil, err
		}
		address, err := w.add(exec.CommandContext(ctx, program, "--threads", "1", "--listen", "127.0.0.1:0", "--join", strings.Join(addresses, ",")))
		if err != nil {
			return nil, err
		}
		addresses = append(addresses, address)
	}
	if err := pin(cores); err != nil {
		return nil, err
	}
	w.Cluster, err = coordinator.Connect(ctx, coordinator.Config{Join: addresses, Workers: len(cores)})
	return w, err
}

// add starts a worker, and returns the address that it logs.
func (w *workers) add(process *exec.Cmd) (string, error) {
	process.Env = commandEnvironment()
	log, err := process.StderrPipe()
	if err != nil {
		return "", err
	}
	if err := process.Start(); err != nil {
		return "", err
	}
	w.processes = append(w.processes, process)
	var last string
	for lines, listening := bufio.NewScanner(log), regexp.MustCompile(`listening address=(\S+)`); lines.Scan(); {
		last = lines.Text()
		if match := listening.FindStringSubmatch(last); match != nil {
			go io.Copy(io.Discard, log) //nolint:errcheck // ends with the process
			return match[1], nil
		}
	}
	return "", fmt.Errorf("a worker ended before it listened: %s", last)
}

func (w *workers) stop() {
	if w.Cluster != nil {
		_ = w.Close() // The workers' memory goes with them.
	}
	for _, process := range w.processes {
		kill(process)
	}
}
