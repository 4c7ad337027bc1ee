package main

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// programs has a folder for the programs that the tests share, since linking one takes seconds.
var programs struct {
	sync.Mutex
	folder string
}

func TestMain(m *testing.M) {
	programs.folder = must(os.MkdirTemp("", "tqs-programs"))
	defer os.RemoveAll(programs.folder) //nolint:errcheck // the results stand
	m.Run()
}

func buildProgram(t *testing.T, source string) string {
	programs.Lock()
	defer programs.Unlock()
	program := filepath.Join(programs.folder, filepath.Base(must(filepath.Abs(source)))+".exe")
	if _, err := os.Stat(program); err == nil {
		return program
	}
	if out, err := exec.Command("go", "build", "-tags", buildTags(), "-o", program, source).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return program
}

// startWorkers runs real tqs-worker processes on loopback, and returns the flags that join them.
func startWorkers(t *testing.T, count int, flags ...string) string {
	program, join := buildProgram(t, "../tqs-worker"), ""
	for range count {
		process := exec.CommandContext(t.Context(), program, append([]string{"--listen", "127.0.0.1:0", "--join", join}, flags...)...)
		log := bufio.NewReader(must(process.StderrPipe()))
		if err := process.Start(); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = process.Wait() })
		for listening := regexp.MustCompile(`listening address=(\S+)`); ; {
			if match := listening.FindStringSubmatch(must(log.ReadString('\n'))); match != nil {
				join = match[1]
				break
			}
		}
		go io.Copy(io.Discard, log) //nolint:errcheck // ends with the process
	}
	return " --wait 1m --join " + join + " --workers " + strconv.Itoa(count)
}

// buildTags returns this test's own, so that the workers have the same kernels.
func buildTags() string {
	info, _ := debug.ReadBuildInfo()
	for _, setting := range info.Settings {
		if setting.Key == "-tags" {
			return setting.Value
		}
	}
	return ""
}

func TestOnWorkerProcesses(t *testing.T) {
	cluster := startWorkers(t, 3)
	if status := newFolder(t).run("status" + cluster); strings.Count(status, "127.0.0.1:") != 3 {
		t.Errorf("status printed %q", status)
	}
	t.Run("the shipped example", func(t *testing.T) { solveAndBuildInverse(t, "../../examples/data/network.mtx", cluster) })
	t.Run("graphs with loops", func(t *testing.T) { solveGraphs(t, cluster) })
	t.Run("equations", func(t *testing.T) { runEquations(t, cluster) })
	t.Run("1138_bus", func(t *testing.T) { solveAndBuildInverse(t, filetest.Real(t, "mtx/1138_bus.mtx"), cluster) })
}

func solveAndBuildInverse(t *testing.T, path, cluster string) {
	f := newFolder(t)
	var inverse mat.Dense
	if err := inverse.Inverse(readDense(t, path)); err != nil {
		t.Fatal(err)
	}
	b := testkit.NewRand(0).Gaussian(inverse.RawMatrix().Rows, 3)
	f.array("B.npy", b)
	f.array("inverse.npy", &inverse)
	for prefix, where := range map[string]string{"here": "", "there": cluster} {
		f.run("solve " + path + " @B.npy -o @" + prefix + ".npy" + where)
		f.wantClose(prefix+".npy", testkit.Product(&inverse, b), 1e-9)
		f.run("build @inverse.npy -o @" + prefix + ".tqs" + where)
		f.run("dense @" + prefix + ".tqs -o @back.npy" + where)
		f.wantClose("back.npy", &inverse, 1e-10)
	}
	if !bytes.Equal(f.bytes("here.npy"), f.bytes("there.npy")) || !bytes.Equal(f.bytes("here.tqs"), f.bytes("there.tqs")) {
		t.Error("the cluster's files differ from one process's")
	}
}
