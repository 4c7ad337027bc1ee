package main

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

const sparseBanner = "%%MatrixMarket matrix coordinate real general\n"

// ending is how a process of its own ended.
type ending struct {
	code   int
	stderr string
	peak   int // resident bytes
}

// spawn runs a shell line, in which $0 is the program, in the folder. It calls poll often while that runs,
// and requires that the folder is left as it was.
func (f folder) spawn(program, line string, poll func(*os.Process)) (end ending) {
	f.t.Helper()
	var stderr strings.Builder
	before := len(must(os.ReadDir(f.path)))
	process := exec.CommandContext(f.t.Context(), "sh", "-c", line, program)
	process.Dir, process.Stderr = f.path, &stderr
	must(0, process.Start())
	ended := make(chan error, 1)
	go func() { ended <- process.Wait() }()
	for len(ended) == 0 {
		end.peak = max(end.peak, residentPeak(process.Process.Pid))
		if poll != nil {
			poll(process.Process)
		}
		time.Sleep(time.Millisecond)
	}
	if files := must(os.ReadDir(f.path)); len(files) != before {
		f.t.Errorf("%s left %v", line, files)
	}
	end.code, end.stderr = process.ProcessState.ExitCode(), stderr.String()
	return end
}

// residentPeak asks /proc, since the peak that wait reports starts from the parent's. It is 0 for a process that has ended.
func residentPeak(pid int) int {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, figure, _ := strings.Cut(string(status), "VmHWM:")
	var kib int
	_, _ = fmt.Sscan(figure, &kib)
	return kib << 10
}

func gzipped(content string) string {
	var file bytes.Buffer
	w := must(gzip.NewWriterLevel(&file, gzip.BestSpeed))
	must(io.WriteString(w, content))
	must(0, w.Close())
	return file.String()
}

func zipped(members map[string]string) string {
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for name, content := range members {
		must(io.WriteString(must(w.Create(name+".npy")), content))
	}
	must(0, w.Close())
	return file.String()
}

func npyText(dtype, shape, data string) string {
	return fmt.Sprintf("\x93NUMPY\x01\x00\x76\x00%-117s\n%s", "{'descr': '"+dtype+"', 'fortran_order': False, 'shape': ("+shape+"), }", data)
}

func numberedLines(count int, line func(i int) string) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(line(i) + "\n")
	}
	return text.String()
}

// balancedNewick has the tips from lo to hi-1.
func balancedNewick(lo, hi int) string {
	if hi-lo == 1 {
		return fmt.Sprintf("t%d:1", lo)
	}
	return "(" + balancedNewick(lo, (lo+hi)/2) + "," + balancedNewick((lo+hi)/2, hi) + "):1"
}

func TestLimitsOfAProcess(t *testing.T) {
	program := buildProgram(t, ".")
	t.Run("--memory holds from the first byte", func(t *testing.T) { refusesWithinMemory(t, program) })
	t.Run("ulimit -v gives no stack dump", func(t *testing.T) { heedsAddressSpace(t, program) })
	t.Run("SIGTERM cuts long work short", func(t *testing.T) { heedsSignals(t, program) })
}

func refusesWithinMemory(t *testing.T, program string) {
	f := newFolder(t)
	side := string(binary.LittleEndian.AppendUint32(nil, 3_000_000))
	bytesAsNumbers := npyText("|u1", "4000, 4000", string(make([]byte, 4000*4000)))
	f.text("one.csv", "1.5\n")
	f.text("path.mtx", sparseBanner+"1500000 1500000 1\n1 1 1\n")
	f.run("build @path.mtx -o @path.tqs")
	for _, c := range []struct{ operands, file, content string }{
		{"", "mostly-empty.mtx", sparseBanner + "3000000 3000000 1\n1 1 1\n"},
		{"", "emptier.mtx", sparseBanner + "20000000 20000000 1\n1 1 1\n"},
		{"--tree hss --leaf 1", "preset.mtx", sparseBanner + "3000000 3000000 1\n1 1 1\n"},
		{"", "bytes.npy.gz", gzipped(bytesAsNumbers)},
		{"", "bytes.npz", zipped(map[string]string{"a": bytesAsNumbers})},
		{"", "mostly-empty.npz", zipped(map[string]string{
			"format": npyText("|S3", "", "coo"), "shape": npyText("<i4", "2,", side+side),
			"row": npyText("|u1", "1,", "\x00"), "col": npyText("|u1", "1,", "\x00"), "data": npyText("|u1", "1,", "\x01"),
		})},
		{"", "path.tqs", string(f.bytes("path.tqs"))},
		{"", "long.csv.gz", gzipped(strings.Repeat("1.5,2.5\n", 8_000_000))},
		{"", "wide.csv.gz", gzipped(strings.Repeat("1,", 4_000_000) + "1\n")},
		{"", "edges.csv", "from,to\n" + numberedLines(1_000_000, func(i int) string { return fmt.Sprintf("n%d,n%d", i+1, i/2) })},
		{"", "tips.nwk", balancedNewick(0, 1_000_000) + ";"},
		{"one.csv --tree", "claim.csv", "node,parent,rows,cols\nroot,,100000000,100000000\n"},
	} {
		f.text(c.file, c.content)
		end := f.spawn(program, `exec "$0" info --memory 100MiB `+c.operands+" "+c.file, nil)
		if end.code < 1 || end.peak > 100<<20 || !strings.Contains(end.stderr, c.file) || !strings.Contains(end.stderr, "it may use 100 MiB") {
			t.Errorf("%s: exit %d after %d MiB, with %q", c.file, end.code, end.peak>>20, end.stderr)
		}
	}
	// A check must not count twice what has been read already.
	if end := f.spawn(program, `exec "$0" info path.tqs --memory 320MiB`, nil); end.code != 0 || end.peak > 320<<20 {
		t.Errorf("a matrix that fits: exit %d after %d MiB, with %q", end.code, end.peak>>20, end.stderr)
	}
}

func heedsAddressSpace(t *testing.T, program string) {
	const limited = `ulimit -v 2000000 && exec "$0" `
	f := newFolder(t)
	f.text("tips.nwk", balancedNewick(0, 1_000_000)+";")
	end := f.spawn(program, limited+"logdet tips.nwk", nil)
	refused := strings.Count(end.stderr, "\n") == 1 && strings.Contains(end.stderr, "tips.nwk") && strings.Contains(end.stderr, "raise ulimit -v")
	if end.code != 0 && !refused {
		t.Errorf("a million tips: exit %d with %.300q", end.code, end.stderr)
	}
	f.text("few.nwk", balancedNewick(0, 1000)+";")
	if end := f.spawn(program, limited+"logdet - < few.nwk", nil); end.code != 0 {
		t.Errorf("a thousand tips: exit %d with %.300q", end.code, end.stderr)
	}
}

func heedsSignals(t *testing.T, program string) {
	const (
		side     = 1000
		deadline = 5 * time.Second // generous, for a busy machine
	)
	f := newFolder(t)
	f.array("noise.npy", testkit.NewRand(0).Gaussian(3000, 3000))
	f.text("mesh.mtx", fmt.Sprintf("%s%d %[2]d %d\n", sparseBanner, side*side, 2*(side*side-side))+
		numberedLines(side*side-side, func(i int) string { return fmt.Sprintf("%d %d 1\n%[1]d %[3]d 1", i+1, i+2, i+1+side) }))
	for _, line := range []string{"build noise.npy --leaf 1500", "build mesh.mtx"} {
		var signalled time.Time
		end := f.spawn(program, `exec "$0" `+line+" -o out.tqs", func(p *os.Process) {
			// Either input takes less than this to read.
			if signalled.IsZero() && residentPeak(p.Pid) > 200<<20 {
				signalled = time.Now()
				must(0, p.Signal(syscall.SIGTERM))
			}
		})
		if took := time.Since(signalled); end.code != 1 || end.stderr != "tqs-coord: interrupted\n" || took > deadline {
			t.Errorf("%s: exit %d after %v, with %q", line, end.code, took, end.stderr)
		}
	}
}
