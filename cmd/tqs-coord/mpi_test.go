package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// process is a program that was started in a folder.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func newProcess(f folder, line string, environment ...string) *process {
	ctx, cancel := context.WithTimeout(f.t.Context(), time.Minute)
	f.t.Cleanup(cancel)
	args := strings.Fields(line)
	p := &process{Cmd: exec.CommandContext(ctx, args[0], args[1:]...)}
	p.Dir, p.Env, p.Stdout, p.Stderr, p.WaitDelay = f.path, append(os.Environ(), environment...), &p.stdout, &p.stderr, time.Second
	return p
}

func (p *process) exitCode() int {
	if p.Process == nil {
		must(0, p.Start())
	}
	_ = p.Wait()
	return p.ProcessState.ExitCode()
}

func TestLaunchers(t *testing.T) {
	program := buildProgram(t, ".")
	t.Run("Open MPI", func(t *testing.T) {
		runUnderLauncher(t, findLauncher(t, "open-mpi.org", "mpirun.openmpi", "mpirun")+" --allow-run-as-root --oversubscribe -n 4 "+program)
	})
	t.Run("MPICH", func(t *testing.T) {
		mpiexec := findLauncher(t, "HYDRA", "mpiexec.mpich", "mpiexec")
		runUnderLauncher(t, mpiexec+" -n 4 "+program)
		runTwinJobs(t, mpiexec, program)
	})
	t.Run("Intel MPI's variables", func(t *testing.T) { runAsIntelMPI(t, program) })
	t.Run("srun", func(t *testing.T) {
		if os.Getenv("TQS_SLURM") == "" {
			t.Skip("TQS_SLURM is not set")
		}
		runUnderLauncher(t, "srun --overcommit -N 1 -n 4 "+program)
	})
	t.Run("none", func(t *testing.T) {
		if p := newProcess(newFolder(t), program+" --mpi status"); p.exitCode() != 2 || !strings.Contains(p.stderr.String(), "mpirun -n 4") {
			t.Errorf("%v: %s", p.ProcessState, &p.stderr)
		}
	})
	t.Run("rank 0 is killed", func(t *testing.T) { killRankZero(t, program) })
}

// findLauncher returns the first of the names whose --version has a mark. Debian adds a suffix, so that both MPIs can be installed.
func findLauncher(t *testing.T, mark string, names ...string) string {
	for _, name := range names {
		if version, _ := exec.Command(name, "--version").CombinedOutput(); bytes.Contains(version, []byte(mark)) {
			return name
		}
	}
	t.Skipf("%s is not installed", names[0])
	return ""
}

func invitations(f folder) int {
	return len(must(filepath.Glob(f.path + ".tqs-mpi-" + strings.Repeat("?", 24))))
}

// runTwinJobs has two jobs with one command line meet in one folder at the same time. Their second ranks wait for a file.
func runTwinJobs(t *testing.T, mpiexec, program string) {
	f := newFolder(t)
	f.text("rank.sh", `while [ "$PMI_RANK" = 1 ] && [ ! -e go ]; do sleep 0.05; done; "$@"`)
	jobs := make([]*process, 2)
	for i := range jobs {
		jobs[i] = newProcess(f, mpiexec+" -n 2 sh rank.sh "+program+" --mpi status --json")
		must(0, jobs[i].Start())
	}
	testkit.Eventually(t, "each job has its own invitation", func() bool { return invitations(f) == 2 })
	f.text("go", "")
	for _, p := range jobs {
		if p.exitCode() != 0 || !strings.Contains(p.stdout.String(), `"workers":2`) {
			t.Errorf("%v: %s%s", p.ProcessState, &p.stdout, &p.stderr)
		}
	}
}

func runAsIntelMPI(t *testing.T, program string) {
	f, ranks := newFolder(t), make([]*process, 2)
	for i := range ranks {
		ranks[i] = newProcess(f, program+" --mpi status --json", fmt.Sprint("PMI_RANK=", i), "PMI_SIZE=2", "MPI_LOCALNRANKS=2", "I_MPI_HYDRA_UUID=test")
		must(0, ranks[i].Start())
	}
	for i, p := range ranks {
		if p.exitCode() != 0 || strings.Contains(p.stdout.String(), `"workers":2`) != (i == 0) {
			t.Errorf("rank %d: %v: %s%s", i, p.ProcessState, &p.stdout, &p.stderr)
		}
	}
}

func runUnderLauncher(t *testing.T, launcher string) {
	f := newFolder(t)
	f.array("A.npy", testkit.Cauchy(200, 200))
	f.array("B.npy", testkit.NewRand(0).Gaussian(200, 2))
	f.text("singular.csv", "1,1\n1,1\n")
	f.text("b.csv", "1\n2\n")
	f.run("solve @A.npy @B.npy -o @here.npy")
	for _, line := range []string{"--mpi solve A.npy B.npy -o there.npy --json", "solve A.npy --json --mpi B.npy -o there.npy --threads 1"} {
		p := newProcess(f, launcher+" "+line)
		if p.exitCode() != 0 || strings.Count(p.stdout.String(), `"workers":4`) != 1 || !bytes.Equal(f.bytes("here.npy"), f.bytes("there.npy")) {
			t.Errorf("%s: %v: %s%s", line, p.ProcessState, &p.stdout, &p.stderr)
		}
	}
	for line, code := range map[string]int{
		"solve singular.csv b.csv": 3, "solve missing.npy B.npy": 2, "solve --threads many": 2, "status --workers 2": 2,
	} {
		p := newProcess(f, launcher+" "+line+" --mpi")
		if p.exitCode() != code || strings.Count(p.stderr.String(), "tqs-coord: ") != 1 {
			t.Errorf("%s: %v, want %d and one message: %s", line, p.ProcessState, code, &p.stderr)
		}
	}
	if left := must(filepath.Glob(f.path + ".*")); len(left) > 0 {
		t.Errorf("%v was left", left)
	}
}

// killRankZero starts the ranks itself, since mpirun would end the others for them.
func killRankZero(t *testing.T, program string) {
	f, ranks := newFolder(t), make([]*process, 2)
	for i := range ranks {
		ranks[i] = newProcess(f, program+" --mpi logdet /dev/stdin",
			fmt.Sprint("OMPI_COMM_WORLD_RANK=", i), "OMPI_COMM_WORLD_SIZE=2", "OMPI_COMM_WORLD_LOCAL_SIZE=2", "PMIX_NAMESPACE=test")
		must(ranks[i].StdinPipe()) // keeps rank 0 waiting for its matrix
		must(0, ranks[i].Start())
		testkit.Eventually(t, "the invitation is there only until all have come", func() bool { return invitations(f) == 1-i })
	}
	must(0, ranks[0].Process.Kill())
	if other := ranks[1]; ranks[0].exitCode() != -1 || other.exitCode() != 0 || other.stdout.Len()+other.stderr.Len() > 0 {
		t.Errorf("rank 0: %v: %s; rank 1: %v: %s", ranks[0].ProcessState, &ranks[0].stderr, other.ProcessState, &other.stderr)
	}
}
