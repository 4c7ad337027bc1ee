package main

import (
	"bytes"
	"debug/buildinfo"
	"fmt"
	"os"
	"os/exec"
	"strings"
)

const stampName = "github.com/tqscluster/tqs-cluster/internal/version.stamp"

// compile returns both programs for a target. With no version they report the one that the Go tool records.
func compile(version, target string) ([]member, error) {
	system, arch, _ := strings.Cut(target, "/")
	if system == "" || arch == "" {
		return nil, fmt.Errorf("a target is OS/ARCH, as in %s", allTargets)
	}
	scratch, err := os.MkdirTemp("", "tqs-release")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // only scratch
	build := exec.Command("go", "build", "-trimpath", "-ldflags", "-s -X "+stampName+"="+version, "-o", scratch, "./cmd/...")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch), os.Stderr
	if err := build.Run(); err != nil {
		return nil, fmt.Errorf("go build: %w", err)
	}
	return collect(os.DirFS(scratch), 0o755, "*")
}

func recordedVersion(program member) string {
	info, err := buildinfo.Read(bytes.NewReader(program.content))
	if err != nil {
		return ""
	}
	return info.Main.Version
}
