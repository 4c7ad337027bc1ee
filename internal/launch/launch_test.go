package launch

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction(testkit.LateProbe)) }

func detect(environment string) (Rank, error) {
	values := map[string]string{}
	for setting := range strings.FieldsSeq(environment) {
		name, value, _ := strings.Cut(setting, "=")
		values[name] = value
	}
	return Detect(func(name string) string { return values[name] })
}

func TestDetect(t *testing.T) {
	const (
		openMPI = " OMPI_COMM_WORLD_RANK=2 OMPI_COMM_WORLD_SIZE=4 OMPI_COMM_WORLD_LOCAL_SIZE=4 PMIX_NAMESPACE=7"
		batch   = " SLURM_JOB_ID=9 SLURM_PROCID=1 SLURM_NTASKS=5"
		srun    = batch + " SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=5 SLURM_STEP_NUM_NODES=2"
		uneven  = srun + " SLURM_STEP_NUM_NODES=3 SLURM_STEP_TASKS_PER_NODE=1(x2),3"
		mpich   = " PMI_RANK=3 PMI_SIZE=6 MPI_LOCALNRANKS=2"
		intel   = mpich + " I_MPI_HYDRA_UUID=1"
	)
	for environment, want := range map[string][3]int{
		openMPI: {2, 4, 4}, srun: {1, 5, 3}, srun + openMPI: {2, 4, 4}, srun + " PMI_RANK=1 PMI_SIZE=5": {1, 5, 3},
		uneven + " SLURM_NODEID=1": {1, 5, 1}, uneven + " SLURM_NODEID=2": {1, 5, 3},
		mpich: {3, 6, 2}, srun + mpich: {3, 6, 2}, intel: {3, 6, 2},
	} {
		if r, err := detect(environment); err != nil || [3]int{r.Index, r.Size, r.onNode} != want {
			t.Errorf("%s: got %+v and %v", environment, r, err)
		}
	}
	for _, environment := range []string{"", batch, "OMPI_COMM_WORLD_RANK=0", openMPI + " OMPI_COMM_WORLD_SIZE=2", srun + " MPI_LOCALNRANKS=2"} {
		if _, err := detect(environment); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%q gave %v", environment, err)
		}
	}
	if testkit.Must(detect(srun)).job == testkit.Must(detect(srun+" SLURM_STEP_ID=1")).job {
		t.Error("two steps pass for one job")
	}
	if testkit.Must(detect(intel)).job == testkit.Must(detect(intel+" I_MPI_HYDRA_UUID=2")).job {
		t.Error("two jobs of Intel MPI pass for one")
	}
}

func configOf(folder, job string, index int) Config {
	return Config{Rank: Rank{Index: index, Size: 3, onNode: 3, job: job}, Folder: folder, Wait: time.Minute}
}

// follow starts the ranks after 0, and returns the function that waits for their end.
func follow(t *testing.T, folder, job string) (wait func()) {
	var ranks sync.WaitGroup
	for index := 1; index < 3; index++ {
		ranks.Go(func() {
			if err := Follow(t.Context(), configOf(folder, job, index)); err != nil {
				t.Error(err)
			}
		})
	}
	return ranks.Wait
}

func TestTwoJobsMeetInOneFolderPastStaleFiles(t *testing.T) {
	folder := t.TempDir()
	waitForFirst := follow(t, folder, "first")
	first := testkit.Must(Lead(t.Context(), configOf(folder, "first", 0)))
	stale := invitation{first.meeting.Address(), strings.Repeat("stale", 4)}
	testkit.Must(0, stale.post(configOf(folder, "second", 0).invitationPath()))
	if err := attend(t.Context(), configOf(folder, "second", 1)); err == nil {
		t.Error("a stale invitation led into another job")
	}
	waitForSecond := follow(t, folder, "second")
	second := testkit.Must(Lead(t.Context(), configOf(folder, "second", 0)))
	if left := testkit.Must(os.ReadDir(folder)); len(left) > 0 {
		t.Errorf("%v outlasted the meeting", left)
	}
	for team, wait := range map[*Team]func(){first: waitForFirst, second: waitForSecond} {
		workers := testkit.Must(coordinator.Status(t.Context(), coordinator.Config{Join: team.Addresses, Secret: team.Secret}))
		if len(workers) != 3 || !strings.HasPrefix(workers[2].Address, "127.0.0.1:") {
			t.Errorf("the workers are %+v", workers)
		}
		testkit.Must(0, team.Close())
		wait()
	}
}

func TestRanksOnOneMachineShareItsMemory(t *testing.T) {
	folder := t.TempDir()
	defer follow(t, folder, "job")()
	team := testkit.Must(Lead(t.Context(), configOf(folder, "job", 0)))
	defer team.Close() //nolint:errcheck // the test is over
	for _, w := range testkit.Must(coordinator.Status(t.Context(), coordinator.Config{Join: team.Addresses, Workers: 3, Secret: team.Secret})) {
		if want := budget.Limit(0).Bytes() / 3; w.MemoryLimit != want || team.Memory != want {
			t.Errorf("a rank may use %d bytes and the coordinator %d, want %d", w.MemoryLimit, team.Memory, want)
		}
	}
}

// opened counts this process's descriptors of a file.
func opened(path string) (count int) {
	for _, link := range testkit.Must(filepath.Glob("/proc/self/fd/*")) {
		if target, _ := os.Readlink(link); target == path {
			count++
		}
	}
	return count
}

func TestEachRankHasTheWorkingFolderForItsData(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it looks into /proc")
	}
	meeting, working := t.TempDir(), testkit.Must(filepath.EvalSymlinks(t.TempDir()))
	t.Chdir(working)
	wait := follow(t, meeting, "job")
	team := testkit.Must(Lead(t.Context(), configOf(meeting, "job", 0)))
	during := opened(working)
	testkit.Must(0, team.Close())
	if wait(); during != 3 || opened(working) != 0 {
		t.Errorf("%d of 3 ranks had the folder open, and %d still have", during, opened(working))
	}
}

func TestAnInvitationIsPrivate(t *testing.T) {
	path := configOf(t.TempDir(), "job", 0).invitationPath()
	testkit.Must(0, invitation{}.post(path))
	if mode := testkit.Must(os.Stat(path)).Mode(); mode != 0o600 {
		t.Errorf("its mode is %v", mode)
	}
	testkit.Must(0, os.Chmod(path, 0o644))
	if _, err := readInvitation(path); err == nil {
		t.Error("one that others can read was accepted")
	}
}

func TestAFailedMeetingNamesTheCure(t *testing.T) {
	alone := configOf(t.TempDir(), "job", 0)
	alone.Wait = time.Millisecond
	noFolder, noInterface := alone, alone
	noFolder.Folder += "/missing"
	noInterface.Rank.onNode, noInterface.Interface = 1, "missing0"
	for mention, config := range map[string]Config{"rank 1 did not report": alone, "--mpi-dir": noFolder, "--mpi-interface": noInterface} {
		if _, err := Lead(t.Context(), config); err == nil || !strings.Contains(err.Error(), mention) {
			t.Errorf("got %v, want it to mention %q", err, mention)
		}
	}
	if err := Follow(t.Context(), alone); err == nil || !strings.Contains(err.Error(), "did not find rank 0") {
		t.Errorf("got %v", err)
	}
}
