// Command release builds, for each platform, an archive of both programs and the manual, and a Python wheel. It also writes their checksums.
// Run it from the root of a checkout: go run ./internal/release
package main

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

const allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"

func main() {
	version := flag.String("version", "", "what --version reports (default from git describe)")
	folder := flag.String("o", "dist", "`folder` for the archives and wheels")
	targets := flag.String("targets", allTargets, "`OS/ARCH,...` to build for")
	wheelOnly := flag.Bool("wheel", false, "make only this machine's wheel, by default with the version that go install would give")
	flag.Parse()
	var err error
	if *wheelOnly {
		err = localWheel(*version, *folder)
	} else {
		err = release(*version, *folder, strings.Split(*targets, ","))
	}
	if err != nil {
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
	var sums bytes.Buffer
	for _, target := range targets {
		files, err := pack(version, target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		for _, file := range files {
			if err := save(folder, file); err != nil {
				return err
			}
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(file.content), file.name)
		}
	}
	return os.WriteFile(filepath.Join(folder, "SHA256SUMS"), sums.Bytes(), 0o644)
}

// pack returns one target's archive, and its wheel if it can have one.
func pack(version, target string) ([]member, error) {
	programs, err := compile(version, target)
	if err != nil {
		return nil, err
	}
	checkout := os.DirFS(".")
	archive, err := bundle(checkout, version, target, programs)
	if err != nil || platformTags(target) == nil {
		return []member{archive}, err
	}
	python, err := wheel(checkout, version, target, programs)
	return []member{archive, python}, err
}

// localWheel stamps no version unless it is given one, so that its programs work with those of go install from the same checkout.
func localWheel(version, folder string) error {
	target := runtime.GOOS + "/" + runtime.GOARCH
	if platformTags(target) == nil {
		return fmt.Errorf("there is no wheel for %s", target)
	}
	programs, err := compile(version, target)
	if err != nil {
		return err
	}
	file, err := wheel(os.DirFS("."), cmp.Or(version, recordedVersion(programs[0])), target, programs)
	if err != nil {
		return err
	}
	return save(folder, file)
}

// save prints the path that it wrote, which the Python build backend reads.
func save(folder string, file member) error {
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	path := filepath.Join(folder, file.name)
	if err := os.WriteFile(path, file.content, file.mode); err != nil {
		return err
	}
	fmt.Println(path)
	return nil
}
