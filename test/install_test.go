//go:build install && linux

package test

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const module = "github.com/tqscluster/tqs-cluster"

// TestRelease makes a release for this platform alone, and uses its archive and its wheel.
func TestRelease(t *testing.T) {
	outside, stem := t.TempDir(), "tqs-cluster_v1.0.0_linux_"+runtime.GOARCH
	command := strings.TrimSpace(needing(t, "minutes")[0])
	shell{t, "..", []string{"OUT=" + outside}}.run(command + ` -o "$OUT/dist" -targets linux/` + runtime.GOARCH)
	t.Run("archive", func(t *testing.T) {
		printed := shell{t, outside, nil}.run(`(cd dist && sha256sum --check SHA256SUMS)
			tar -xzf dist/` + stem + `.tar.gz
			cd ` + stem + `
			./tqs-coord --version
			./tqs-worker --version
			./tqs-coord solve examples/data/network.mtx examples/data/heat.csv -o temperature.csv --workers 3
			echo "$(wc -l < temperature.csv) rows"`)
		wantAll(t, printed, ".whl: OK", "tqs-coord version v1.0.0", "tqs-worker version v1.0.0", "residual", "500 rows")
	})
	t.Run("wheel", func(t *testing.T) { useWheel(t, outside) })
}

// TestModuleFromGit fetches this module from a local repository, and the others from those already downloaded.
func TestModuleFromGit(t *testing.T) {
	repository, user := copySources(t), t.TempDir()
	downloaded := shell{t, repository, []string{"GIT_CONFIG_GLOBAL=/dev/null"}}.run(`git init --quiet
		git add .
		git -c user.name=test -c user.email=test@example.com commit --quiet --message sources
		git tag v0.1.0
		go mod download
		go env GOMODCACHE`)
	program := blocks(goPage, "go")[0]
	must(0, os.WriteFile(filepath.Join(user, "main.go"), []byte(program), 0o600))
	printed := shell{t, user, []string{
		"GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_GLOBAL=" + filepath.Join(t.TempDir(), "config"),
		"GOPROXY=file://" + strings.TrimSpace(downloaded) + "/cache/download", "GONOPROXY=" + module, "GOSUMDB=off",
		"GOMODCACHE=" + t.TempDir(), "GOBIN=" + user, "GOFLAGS=-modcacherw -trimpath", "CGO_ENABLED=0",
	}}.run("go mod init example.com/user\n" + strings.ReplaceAll(needing(t, "that repository")[0], "/srv/tqs-cluster", repository) + `
		./tqs-coord --version
		./tqs-worker --version
		go run .`)
	wantAll(t, printed, "tqs-coord version v0.1.0", "tqs-worker version v0.1.0", "[1.00 2.00]")
}

func wantAll(t *testing.T, printed string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(printed, part) {
			t.Errorf("%q is missing from:\n%s", part, printed)
		}
	}
}
