//go:build docker

package test

import (
	"archive/tar"
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// images are made for one run of the tests. They need no registry.
type images struct{ builder, cluster string }

func newImages() images {
	run := "tqs-test-" + strings.ToLower(rand.Text()[:10])
	return images{run + "-go", run}
}

// importBuilder stands in for the golang image, with this machine's toolchain, shell, downloaded modules and compiled dependencies.
func (i images) importBuilder() error {
	files, err := builderFiles()
	if err != nil {
		return err
	}
	var said bytes.Buffer
	docker := exec.Command("docker", "import", "--change", "LABEL "+i.builder+"=1", "--change",
		"ENV PATH=/usr/local/go/bin:/bin HOME=/root GOPROXY=file:///modules GOSUMDB=off GOTOOLCHAIN=local", "-", i.builder)
	docker.Stderr = &said
	pipe := must(docker.StdinPipe())
	if err := docker.Start(); err != nil {
		return err
	}
	archive := tar.NewWriter(pipe)
	err = archive.WriteHeader(&tar.Header{Typeflag: tar.TypeDir, Name: "tmp/", Mode: 0o1777})
	for name, source := range files {
		data, unread := os.ReadFile(source)
		if err = errors.Join(err, unread, archive.WriteHeader(&tar.Header{Name: name[1:], Mode: 0o755, Size: int64(len(data))})); err != nil {
			break
		}
		_, err = archive.Write(data)
	}
	if err := errors.Join(err, archive.Close(), pipe.Close(), docker.Wait()); err != nil {
		return fmt.Errorf("docker import: %w: %s", err, &said)
	}
	return nil
}

// builderFiles maps each path in the stand-in to the file here.
func builderFiles() (map[string]string, error) {
	files := map[string]string{}
	add := func(to, from string, wanted func(path string) bool) error {
		return filepath.WalkDir(from+"/", func(path string, _ fs.DirEntry, err error) error {
			if info, _ := os.Stat(path); info != nil && info.Mode().IsRegular() && wanted(path[len(from):]) {
				files[to+path[len(from):]] = path
			}
			return err
		})
	}
	for _, name := range []string{"sh", "mkdir"} {
		program := must(exec.LookPath(name))
		files["/bin/"+name] = program
		libraries, _ := exec.Command("ldd", program).Output() // fails for a static one
		for _, library := range regexp.MustCompile(`/\S+`).FindAllString(string(libraries), -1) {
			files[library] = library
		}
	}
	modules, err := exec.Command("go", "-C", "..", "mod", "download", "-json").Output()
	if err != nil {
		return nil, fmt.Errorf("go mod download: %w: %s", err, modules)
	}
	var zips []string
	for list := json.NewDecoder(bytes.NewReader(modules)); list.More(); {
		var module struct{ Zip string }
		must(0, list.Decode(&module))
		zips = append(zips, module.Zip)
	}
	folders := strings.Split(string(must(exec.Command("go", "env", "GOROOT", "GOMODCACHE", "GOCACHE").Output())), "\n")
	goRoot, downloads, cache := folders[0], folders[1]+"/cache/download", folders[2]
	// Compiling the dependencies again would take two minutes. A cache entry that does not fit is only a miss.
	compiled := strings.Fields(string(must(exec.Command("go", "-C", "..", "list", "-trimpath", "-deps", "-export",
		"-f", "{{if not (and .Module .Module.Main)}}{{.Export}}{{end}}", "./cmd/...").Output())))
	needless := regexp.MustCompile(`^/(api|doc|misc|test|src/cmd)/|/testdata/|_test\.go$|\.syso$`)
	return files, errors.Join(
		add("/usr/local/go", goRoot, func(path string) bool { return !needless.MatchString(path) }),
		add("/root/.cache/go-build", cache, func(path string) bool {
			return strings.HasSuffix(path, "-a") || slices.Contains(compiled, cache+path)
		}),
		add("/modules", downloads, func(path string) bool {
			return strings.HasSuffix(path, ".mod") || strings.HasSuffix(path, ".info") || slices.Contains(zips, downloads+path)
		}))
}

// remove also finds the builder's stage, by the label that it inherits.
func (i images) remove() {
	_ = exec.Command("docker", "image", "rm", "--force", i.cluster).Run()
	_ = exec.Command("docker", "image", "prune", "--force", "--filter", "label="+i.builder).Run()
	_ = exec.Command("docker", "image", "rm", "--force", i.builder).Run()
}
