// Package launch makes a cluster of the processes that mpirun, mpiexec or srun started, without linking MPI.
//
// Rank 0 leaves an invitation in a folder that all share. Each other rank reads it, starts a worker,
// and reports to rank 0 on a stream that stays open. The end of that stream is the end of the rank.
package launch

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Rank is a process's place in a launcher's job.
type Rank struct {
	// Index counts from 0 to Size-1.
	Index, Size int
	// job is the same for all ranks, and differs between jobs that run at the same time.
	job string
	// onNode is how many ranks share this machine, and cores how many cores each was granted, or 0.
	onNode, cores int
}

// Detect reads the rank from a launcher's environment. Slurm comes last, since the others may run under it.
func Detect(getenv func(string) string) (Rank, error) {
	number := func(name string) int {
		n, err := strconv.Atoi(getenv(name))
		if err != nil {
			return -1
		}
		return n
	}
	identity := func(names ...string) string {
		for i, name := range names {
			names[i] = getenv(name)
		}
		return strings.Join(names, "\n")
	}
	var r Rank
	switch {
	case getenv("OMPI_COMM_WORLD_RANK") != "":
		r = Rank{Index: number("OMPI_COMM_WORLD_RANK"), Size: number("OMPI_COMM_WORLD_SIZE"), onNode: number("OMPI_COMM_WORLD_LOCAL_SIZE")}
		// Open MPI 4 has only 16 bits to tell jobs apart in the namespace, but draws a key for each.
		r.job = identity("PMIX_NAMESPACE", "OMPI_MCA_orte_precondition_transports")
	case getenv("MPI_LOCALNRANKS") != "": // Hydra, the mpiexec of MPICH and of Intel MPI; srun too may set PMI_RANK
		r = Rank{Index: number("PMI_RANK"), Size: number("PMI_SIZE"), onNode: number("MPI_LOCALNRANKS")}
		if r.job = getenv("I_MPI_HYDRA_UUID"); r.job == "" {
			r.job = identity("SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID") + hydraJob()
		}
	case getenv("SLURM_STEP_NUM_TASKS") != "":
		r = Rank{Index: number("SLURM_PROCID"), Size: number("SLURM_STEP_NUM_TASKS"), cores: max(number("SLURM_CPUS_PER_TASK"), 0)}
		r.onNode = tasksOnNode(getenv("SLURM_STEP_TASKS_PER_NODE"), number("SLURM_NODEID"))
		if nodes := number("SLURM_STEP_NUM_NODES"); r.onNode == 0 && nodes > 0 {
			r.onNode = (r.Size + nodes - 1) / nodes
		}
		r.job = identity("SLURM_CLUSTER_NAME", "SLURM_JOB_ID", "SLURM_STEP_ID", "SLURM_RESTART_COUNT")
	default:
		return r, fault.Inputf("--mpi needs Open MPI's mpirun, the mpiexec of MPICH or Intel MPI, or Slurm's srun to start this command, as in " +
			"'mpirun -n 4 tqs-coord --mpi …'; without one, use --workers 4")
	}
	if r.Index < 0 || r.Index >= r.Size || r.onNode < 1 || strings.TrimSpace(r.job) == "" {
		return r, fault.Inputf("the launcher's variables are incomplete (rank %d of %d); let it pass on its whole environment", r.Index, r.Size)
	}
	return r, nil
}

// tasksOnNode reads one node's count from a list of Slurm's, such as "4(x2),1". It returns 0 if that is not there.
func tasksOnNode(list string, node int) int {
	for group := range strings.SplitSeq(list, ",") {
		tasks, nodes := 0, 1
		_, _ = fmt.Sscanf(group, "%d(x%d)", &tasks, &nodes) // the second number is optional
		if 0 <= node && node < nodes {
			return tasks
		}
		node -= nodes
	}
	return 0
}

// threads is the rank's share of the machine, within the cores that the launcher bound it to.
func (r Rank) threads() int {
	share := r.cores
	if share == 0 {
		installed, _ := filepath.Glob("/sys/devices/system/cpu/cpu[0-9]*") // NumCPU counts only the bound ones
		share = max(len(installed), runtime.NumCPU()) / r.onNode
	}
	return max(min(share, runtime.GOMAXPROCS(0)), 1)
}
