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

func TestReleaseArchive(t *testing.T) {
	outside, stem := t.TempDir(), "tqs-cluster_v1.2.3_linux_"+runtime.GOARCH
	shell{t, "..", []string{"OUT=" + outside}}.run(`go run ./internal/release -version v1.2.3 -o "$OUT" -targets linux/` + runtime.GOARCH)
	printed := shell{t, outside, nil}.run(`sha256sum --check SHA256SUMS
		tar -xzf ` + stem + `.tar.gz
		cd ` + stem + `
		./tqs-coord --version
		./tqs-worker --version
		./tqs-coord solve examples/data/network.mtx examples/data/heat.csv -o temperature.csv --workers 3
		echo "$(wc -l < temperature.csv) rows"`)
	wantAll(t, printed, "tqs-coord version v1.2.3", "tqs-worker version v1.2.3", "residual", "500 rows")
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
	program := blocks("docs/go.md", "go")[0]
	must(0, os.WriteFile(filepath.Join(user, "main.go"), []byte(program), 0o600))
	printed := shell{t, user, []string{
		"GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url.file://" + repository + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + module,
		"GOPROXY=file://" + strings.TrimSpace(downloaded) + "/cache/download", "GONOPROXY=" + module, "GOSUMDB=off",
		"GOMODCACHE=" + t.TempDir(), "GOBIN=" + user, "GOFLAGS=-modcacherw -trimpath", "CGO_ENABLED=0",
	}}.run(`go install ` + module + `/cmd/...@v0.1.0
		./tqs-coord --version
		./tqs-worker --version
		go mod init example.com/user
		go get ` + module + `/tqs@v0.1.0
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
