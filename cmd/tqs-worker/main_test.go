package main

import (
	"bufio"
	"bytes"
	"io"
	"io/fs"
	"net/http"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/tqscluster/tqs-cluster/coordinator"
	"github.com/tqscluster/tqs-cluster/internal/cli"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func must[T any](value T, err error) T { return testkit.Must(value, err) }

func run(t *testing.T, line string, log io.Writer) (code int) {
	root := newRoot()
	root.SetArgs(strings.Fields(line))
	root.SetErr(log)
	return cli.Run(t.Context(), root)
}

// start runs a worker until the test ends, and returns its address and that of its metrics.
func start(t *testing.T, flags string) (address, site string) {
	logged, log := io.Pipe()
	var running sync.WaitGroup
	running.Go(func() {
		run(t, "--listen 127.0.0.1:0 --metrics 127.0.0.1:0 "+flags, log)
		_ = log.Close()
	})
	t.Cleanup(running.Wait)
	lines := bufio.NewReader(logged)
	text := must(lines.ReadString('\n')) + must(lines.ReadString('\n'))
	running.Go(func() { _, _ = io.Copy(io.Discard, lines) })
	found := regexp.MustCompile(`(?s)address=(\S+).*url=(\S+)/metrics`).FindStringSubmatch(text)
	return found[1], found[2]
}

func get(url string) string {
	response := must(http.Get(url))
	defer response.Body.Close() //nolint:errcheck // only read
	return string(must(io.ReadAll(response.Body)))
}

func TestAWorkerWithASecretIsProbedAndMeasured(t *testing.T) {
	file := t.TempDir() + "/secret"
	address, site := start(t, "--create-secret --secret-file "+file)
	if code := run(t, "--check --listen "+strings.TrimPrefix(address, "127.0.0.1"), io.Discard); code != 0 {
		t.Errorf("--check exits with %d", code)
	}
	t.Setenv("TQS_SECRET", " "+string(must(os.ReadFile(file))))
	cluster := must(coordinator.Connect(t.Context(), coordinator.Config{Join: []string{address}, Secret: must(cli.Secret(""))}))
	defer cluster.Close() //nolint:errcheck // the test is over
	must(tqs.FromDense(t.Context(), testkit.Cauchy(50, 50), nil, cluster.Place()))
	metrics := get(site + "/metrics")
	for _, want := range []string{"tqs_worker_members 1", "tqs_worker_pieces [1-9]", "tqs_worker_calls_total [1-9]", "tqs_worker_calls_running 0", "go_goroutines"} {
		if !regexp.MustCompile("\n" + want).MatchString(metrics) {
			t.Errorf("the metrics lack %s", want)
		}
	}
	if !strings.Contains(get(site+"/debug/pprof/goroutine?debug=1"), "goroutine profile") {
		t.Error("there is no goroutine profile")
	}
}

func TestCheckFailsOnceTheWorkerIsGone(t *testing.T) {
	var address string
	t.Run("worker", func(t *testing.T) { address, _ = start(t, "") })
	if code := run(t, "--check --listen "+address, io.Discard); code != 1 {
		t.Errorf("--check exits with %d", code)
	}
}

func TestWorkersThatStartTogetherCreateOneSecret(t *testing.T) {
	folder, seen := t.TempDir(), make([]string, 8)
	var workers sync.WaitGroup
	for i := range seen {
		workers.Go(func() {
			seen[i] = string(must(os.ReadFile(must(folder+"/secret", createSecret(folder+"/secret", "0640")))))
		})
	}
	workers.Wait()
	files := must(os.ReadDir(folder))
	if strings.Join(seen, "") != strings.Repeat(seen[0], len(seen)) || len(files) != 1 || must(files[0].Info()).Mode() != fs.FileMode(0o640) {
		t.Errorf("they saw %q, and left %v", seen, files)
	}
}

func TestBadUsageNamesTheCure(t *testing.T) {
	folder := t.TempDir() + "/"
	for name, size := range map[string]int{"empty": 0, "good": 32, "huge": 1 << 20} {
		must(0, os.WriteFile(folder+name, bytes.Repeat([]byte{'a'}, size), 0o600))
	}
	for line, mention := range map[string]string{
		"--listen :0":                                "TQS_SECRET",
		"--metrics :0 --secret-file @good":           "--insecure",
		"--metrics 9100":                             "HOST:PORT",
		"--secret-file @empty":                       "at least 16",
		"--secret-file @huge":                        "only the secret",
		"--secret-file @missing":                     "cannot read the secret",
		"--listen 127.0.0.1:0 --advertise 0.0.0.0:1": "give --advertise",
		"--create-secret":                            "needs --secret-file",
	} {
		var log strings.Builder
		if code := run(t, strings.ReplaceAll(line, "@", folder), &log); code != 2 || !strings.Contains(log.String(), mention) {
			t.Errorf("%s: exit %d with %q; want 2 and %q", line, code, log.String(), mention)
		}
	}
}
