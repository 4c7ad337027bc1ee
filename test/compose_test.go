//go:build docker

package test

import (
	"archive/tar"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func checkImage(p project) {
	worker := p.workers()[0]
	if user := p.docker("inspect --format {{.Config.User}} " + worker); user != "65532:65532" {
		p.Errorf("a worker runs as %q", user)
	}
	var programs []string
	files := tar.NewReader(strings.NewReader(p.docker("export " + worker)))
	for file, err := files.Next(); err == nil; file, err = files.Next() {
		if file.Name == "tmp/" && file.Mode&0o777 != 0o777 {
			p.Errorf("/tmp has the mode %o", file.Mode)
		}
		if file.Size > 0 {
			programs = append(programs, file.Name)
		}
	}
	if got := strings.Join(programs, " "); got != "bin/tqs-coord bin/tqs-worker" {
		p.Errorf("the image holds %s", got)
	}
	p.Logf("the image has %s bytes", p.docker("image inspect --format {{.Size}} "+p.images.cluster))
}

func solveAsAUser(p project) {
	a, b := p.writeSystem()
	if r := parseReport(p.output(p.coordCommand("solve A.npy B.npy -o X.npy --json"))); r.Workers != 3 {
		p.Errorf("it ran on %d workers", r.Workers)
	}
	x := must(arrayfile.Read(p.Context(), p.path("X.npy"), text.Options{}))
	if e := testkit.BackwardError(a, mat.NewDense(x.Rows, x.Cols, x.Dense), b); !(e < 1e-9) {
		p.Errorf("backward error %g", e)
	}
	if owner := must(os.Stat(p.path("X.npy"))).Sys().(*syscall.Stat_t); fmt.Sprintf("%d:%d", owner.Uid, owner.Gid) != p.user {
		p.Errorf("the output belongs to %d:%d, not to %s", owner.Uid, owner.Gid, p.user)
	}
}

func refuseOutsiders(p project) {
	for secret, mention := range map[string]string{"": "needs the cluster's secret", "not-the-clusters-secret": "wrong secret"} {
		said, err := dockerCommand("run --rm --entrypoint tqs-coord --network " + p.network() + " --env TQS_SECRET=" + secret + " " +
			p.images.cluster + " status --join worker:7946 --wait 5m").CombinedOutput()
		if err == nil || !strings.Contains(string(said), mention) {
			p.Errorf("secret %q: %v: %s", secret, err, said)
		}
	}
}

// runRanks gives each rank a machine of its own, with the variables that srun would set.
func runRanks(p project) {
	p.writeSystem()
	var ranks sync.WaitGroup
	for rank := range 3 {
		ranks.Go(func() {
			said, err := dockerCommand(fmt.Sprintf("run --rm --entrypoint tqs-coord --network %s --user %s --volume %s:/files --workdir /files "+
				"-e SLURM_JOB_ID=1 -e SLURM_STEP_NUM_TASKS=3 -e SLURM_STEP_NUM_NODES=3 -e SLURM_PROCID=%d %s --mpi solve A.npy B.npy -o ranks.npy --json",
				p.network(), p.user, p.folder, rank, p.images.cluster)).CombinedOutput()
			if err != nil || (rank == 0 && !strings.Contains(string(said), `"workers":3`)) || (rank > 0 && len(said) > 0) {
				p.Errorf("rank %d: %v: %s", rank, err, said)
			}
		})
	}
	ranks.Wait()
}

func scale(p project) {
	p.compose("up --detach --scale worker=5")
	p.awaitWorkers(5)
	if r := parseReport(p.output(p.coordCommand("status --json"))); r.Workers != 5 {
		p.Errorf("status lists %d workers", r.Workers)
	}
	p.compose("up --detach --scale worker=2")
	p.awaitWorkers(2)
}

// followTheManual runs the manual's blocks on this project, from a folder that has the sample data. They may take the project down.
func followTheManual(p project) {
	user := shell{p.T, p.TempDir(), []string{
		"COMPOSE_FILE=" + must(filepath.Abs("../docker-compose.yml")), "COMPOSE_PROJECT_NAME=" + p.name,
		"TQS_IMAGE=" + p.images.cluster, "TQS_GO_IMAGE=" + p.images.builder,
	}}
	must(0, os.CopyFS(filepath.Join(user.folder, "examples/data"), os.DirFS("../examples/data")))
	// The image has been built by now.
	here := strings.NewReplacer("docker compose", strings.Join(composeProgram(), " "), " --build", "")
	for _, block := range needing(p.T, "Docker") {
		user.run(here.Replace(block))
	}
}
