//go:build unix

package test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// runAsSeveralMachines runs the blocks that are written for several machines with one worker on loopback.
func runAsSeveralMachines(user shell) {
	if _, err := exec.LookPath("openssl"); err != nil {
		user.Skip("the manual makes its secret with openssl")
	}
	user.folder = user.TempDir()
	for seed, name := range []string{"points.npy", "b.npy"} {
		column := &array.Array{Rows: 200, Cols: 1, Dense: testkit.NewRand(seed).Gaussian(200, 1).RawMatrix().Data}
		must(0, arrayfile.Write(user.Context(), filepath.Join(user.folder, name), column))
	}
	here := strings.NewReplacer("node1:", "127.0.0.1:", "--listen :", "--listen 127.0.0.1:", "/shared", user.folder, "# on each machine", "&")
	for _, block := range needing(user.T, "several machines") {
		text, _ := onFreePorts(here.Replace(block))
		user.run(text + "kill %1")
	}
}

// runLaunchers runs each line whose launcher is installed. As in the tests of tqs-coord, Slurm must be asked for.
func runLaunchers(user shell) {
	user.run("cp examples/data/network.mtx A.mtx; cp examples/data/heat.csv b.csv")
	openMPI := []string{"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", "OMPI_MCA_rmaps_base_oversubscribe=1", "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe"}
	for _, line := range strings.Split(strings.TrimSpace(needing(user.T, "an MPI or Slurm")[0]), "\n")[1:] {
		launcher := strings.Fields(line)[0]
		user.Run(launcher, func(t *testing.T) {
			if _, err := exec.LookPath(launcher); err != nil || launcher == "srun" && os.Getenv("TQS_SLURM") == "" {
				t.Skip("it is not set up here")
			}
			user.with(t, append(openMPI, "SLURM_OVERCOMMIT=1")...).run(line + "\nrm x.csv")
		})
	}
}
