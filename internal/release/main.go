// Command release builds an archive of both programs and the manual for each platform, and their checksums.
// Run it from the root of a checkout: go run ./internal/release
package main

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

const (
	allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"
	stampName  = "github.com/tqscluster/tqs-cluster/internal/version.stamp"
)

func main() {
	version := flag.String("version", "", "what --version reports (default from git describe)")
	folder := flag.String("o", "dist", "`folder` for the archives")
	targets := flag.String("targets", allTargets, "`OS/ARCH,...` to build for")
	flag.Parse()
	if err := release(*version, *folder, strings.Split(*targets, ",")); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func release(version, folder string, targets []string) error {
	if version == "" {
		described, err := exec.Command("git", "describe", "--tags", "--always", "--dirty").Output()
		if err != nil {
			return fmt.Errorf("git cannot name this checkout (%w); give -version", err)
		}
		version = strings.TrimSpace(string(described))
	}
	if !regexp.MustCompile(`^[\w.+-]+$`).MatchString(version) {
		return fmt.Errorf("the version %q cannot be part of a file's name; give one such as -version v1.2.0", version)
	}
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, target := range targets {
		name, archive, err := pack(version, target)
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, name), archive, 0o644)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(folder, name))
	}
	return os.WriteFile(filepath.Join(folder, "SHA256SUMS"), sums.Bytes(), 0o644)
}

// pack returns the name and the bytes of one target's archive, which unpacks into a folder of the same stem.
func pack(version, target string) (name string, archive []byte, err error) {
	system, arch, _ := strings.Cut(target, "/")
	if system == "" || arch == "" {
		return "", nil, fmt.Errorf("a target is OS/ARCH, as in %s", allTargets)
	}
	scratch, err := os.MkdirTemp("", "tqs-release")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // only scratch
	build := exec.Command("go", "build", "-trimpath", "-ldflags", "-s -X "+stampName+"="+version, "-o", scratch, "./cmd/...")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch), os.Stderr
	if err := build.Run(); err != nil {
		return "", nil, fmt.Errorf("go build: %w", err)
	}
	stem := strings.Join([]string{"tqs-cluster", version, system, arch}, "_")
	programs, err := collect(os.DirFS(scratch), stem, 0o755, ".")
	if err != nil {
		return "", nil, err
	}
	manual, err := collect(os.DirFS("."), stem, 0o644, "README.md", "docs", "examples/data")
	if err != nil {
		return "", nil, err
	}
	extension, write := ".tar.gz", writeTarGzip
	if system == "windows" {
		extension, write = ".zip", writeZip
	}
	var out bytes.Buffer
	err = write(&out, append(programs, manual...))
	return stem + extension, out.Bytes(), err
}

// collect reads the files under roots, as members of the folder stem.
func collect(source fs.FS, stem string, mode fs.FileMode, roots ...string) (members []member, err error) {
	for _, root := range roots {
		err := fs.WalkDir(source, root, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			content, err := fs.ReadFile(source, path)
			members = append(members, member{stem + "/" + path, mode, content})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return members, nil
}
