//go:build docker

package test

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// TestContainers builds the image once for all. TQS_TEST_IMAGE may name one that is built already.
func TestContainers(t *testing.T) {
	built, up := images{cluster: os.Getenv("TQS_TEST_IMAGE")}, "up --detach"
	if built.cluster == "" {
		built, up = newImages(), "up --build --detach"
		t.Cleanup(built.remove)
		if err := built.importBuilder(); err != nil {
			t.Fatal(err)
		}
	}
	p := newProject(t, built)
	p.compose(up)
	p.awaitWorkers(3)
	for _, part := range []struct {
		name string
		run  func(project)
	}{{"image", checkImage}, {"solve", solveAsAUser}, {"outsiders", refuseOutsiders}, {"ranks", runRanks}, {"faults", injectFaults}, {"scale", scale}, {"manual", followTheManual}} {
		t.Run(part.name, func(t *testing.T) { part.run(p.in(t)) })
	}
}

// project is a Compose project of the test's own, used from a folder of the user's.
type project struct {
	*testing.T
	images       images
	name, folder string
	// user owns the folder, and is neither root nor the image's user.
	user string
}

func newProject(t *testing.T, built images) project {
	p := project{t, built, "tqs-test-" + strings.ToLower(rand.Text()[:10]), t.TempDir(), fmt.Sprintf("%d:%d", os.Getuid(), os.Getgid())}
	if os.Getuid() == 0 {
		p.user = "4321:4321"
		must(0, os.Chown(p.folder, 4321, 4321))
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(p.compose("logs --no-color"))
		}
		p.compose("down --volumes --timeout 5")
	})
	return p
}

func (p project) in(t *testing.T) project {
	p.T = t
	return p
}

func (p project) network() string { return p.name + "_default" }

func composeProgram() []string {
	if exec.Command("docker", "compose", "version").Run() != nil {
		return []string{"docker-compose"}
	}
	return []string{"docker", "compose"}
}

func (p project) composeCommand(line string) *exec.Cmd {
	args := append(append(composeProgram(), "--file", must(filepath.Abs("../docker-compose.yml")), "--project-name", p.name), strings.Fields(line)...)
	command := exec.Command(args[0], args[1:]...)
	command.Dir = p.folder
	command.Env = append(command.Environ(), "TQS_IMAGE="+p.images.cluster, "TQS_GO_IMAGE="+p.images.builder)
	return command
}

// coordCommand is the one that the manual gives.
func (p project) coordCommand(line string) *exec.Cmd {
	return p.composeCommand("run --rm -T --user " + p.user + " coord " + line)
}

func dockerCommand(line string) *exec.Cmd { return exec.Command("docker", strings.Fields(line)...) }

func (p project) compose(line string) string { return p.output(p.composeCommand(line)) }
func (p project) docker(line string) string  { return p.output(dockerCommand(line)) }

func (p project) output(command *exec.Cmd) string {
	var said bytes.Buffer
	command.Stderr = &said
	out, err := command.Output()
	if err != nil {
		p.Fatalf("%s: %v\n%s%s", command, err, out, &said)
	}
	return strings.TrimSpace(string(out))
}

// workers returns the containers that pass their health checks.
func (p project) workers() []string {
	return strings.Fields(p.docker("ps --quiet --filter health=healthy --filter status=running --filter label=com.docker.compose.project=" + p.name))
}

type status struct {
	Members []struct{ Pieces int }
}

// statusFrom is the cluster as one worker knows it by gossip.
func (p project) statusFrom(worker string) (s status) {
	out, _ := dockerCommand("exec " + worker + " tqs-coord status --json --join 127.0.0.1:7946").Output()
	_ = json.Unmarshal(out, &s) // empty if it failed
	return s
}

func (p project) awaitWorkers(count int) {
	testkit.Eventually(p, fmt.Sprint(count, " workers are healthy"), func() bool { return len(p.workers()) == count })
	for _, worker := range p.workers() {
		testkit.Eventually(p, "each worker knows the others", func() bool { return len(p.statusFrom(worker).Members) == count })
	}
}

func (p project) path(name string) string  { return filepath.Join(p.folder, name) }
func (p project) bytes(name string) []byte { return must(os.ReadFile(p.path(name))) }

func (p project) write(name string, m *mat.Dense) {
	a := &array.Array{Dense: m.RawMatrix().Data}
	a.Rows, a.Cols = m.Dims()
	must(0, arrayfile.Write(p.Context(), p.path(name), a))
	must(0, os.Chmod(p.path(name), 0o644))
}

// writeSystem leaves A.npy and B.npy in the folder.
func (p project) writeSystem() (a, b *mat.Dense) {
	a, b = testkit.Cauchy(300, 300), testkit.NewRand(0).Gaussian(300, 2)
	p.write("A.npy", a)
	p.write("B.npy", b)
	return a, b
}

type report struct {
	Workers int `json:"workers"`
	Lost    int `json:"lost_workers"`
}

func parseReport(text string) (r report) {
	must(0, json.Unmarshal([]byte(text), &r))
	return r
}
