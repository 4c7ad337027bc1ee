package cli

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"strings"
	"syscall"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/file/atomicfile"
)

const (
	// supervisedVariable gives a child the descriptors of the user's standard error and of its ledger's journal.
	supervisedVariable = "TQS_SUPERVISED"
	// exhaustion matches what Go prints before its stack dump when the system refuses it memory, or a thread's stack.
	exhaustion = `(?m)^(fatal error: .*(out of memory|cannot allocate memory|failed to reserve)|runtime/cgo: (pthread_create failed|out of memory))`
	// exitSignalled, plus a signal's number, is how shells report a process that it killed.
	exitSignalled = 128
)

// supervise runs the program again as a child, and exits as that does, if the address space is limited. Go never gives
// addresses back, so they can run out while memory is within the budget, and it then dies with a stack dump that
// only another process can turn into a message. It returns in the child, and where none is needed or can be started.
func (p *process) supervise() {
	var stderr, journal uintptr
	if _, err := fmt.Sscan(os.Getenv(supervisedVariable), &stderr, &journal); err == nil {
		// Descriptor 2 is left to the runtime.
		os.Stderr, p.temporaries.Journal = os.NewFile(stderr, os.Stderr.Name()), os.NewFile(journal, "journal")
		return
	}
	if !budget.AddressSpaceIsLimited() {
		return
	}
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	var dump bytes.Buffer
	child, childJournal, err := startChild(&dump)
	if err != nil {
		signal.Stop(signals)
		return
	}
	go func() {
		for s := range signals {
			_ = child.Process.Signal(s) // it may have ended
		}
	}()
	atomicfile.RemoveLeftovers(childJournal)
	_ = child.Wait() // its state says more
	if !child.ProcessState.Success() && regexp.MustCompile(exhaustion).Match(dump.Bytes()) {
		line := strings.Join(append([]string{p.name}, os.Args[1:]...), " ")
		p.abort(fmt.Sprintf("%q ran out of the memory that ulimit allows; %s, or use a smaller problem", line, budget.AddressCure))
	}
	_, _ = dump.WriteTo(os.Stderr) // there is nowhere else to say so
	if status := child.ProcessState.Sys().(syscall.WaitStatus); status.Signaled() {
		os.Exit(exitSignalled + int(status.Signal()))
	}
	os.Exit(child.ProcessState.ExitCode())
}

// startChild passes descriptors as duplicates, which a child inherits. Fixed numbers could displace the user's own, such as /dev/fd/3.
func startChild(dump *bytes.Buffer) (child *exec.Cmd, journal *os.File, err error) {
	program, err := os.Executable()
	if err != nil {
		return nil, nil, err
	}
	journal, journalEnd, err := os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	defer journalEnd.Close() //nolint:errcheck // the child has its own
	var passed [2]int
	for i, file := range []*os.File{os.Stderr, journalEnd} {
		if passed[i], err = syscall.Dup(int(file.Fd())); err != nil {
			return nil, nil, err
		}
		defer syscall.Close(passed[i]) //nolint:errcheck // likewise
	}
	child = &exec.Cmd{
		Path: program, Args: os.Args, Stdin: os.Stdin, Stdout: os.Stdout, Stderr: dump,
		// In a build with cgo, glibc would reserve 64 MiB of addresses for each thread.
		Env:         append(os.Environ(), "MALLOC_ARENA_MAX=1", fmt.Sprintf("%s=%d %d", supervisedVariable, passed[0], passed[1])),
		SysProcAttr: &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM},
	}
	return child, journal, child.Start()
}
