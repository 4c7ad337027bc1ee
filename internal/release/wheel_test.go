package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func TestPythonVersions(t *testing.T) {
	for version, want := range map[string]string{
		"v1.2.3":                          "1.2.3",
		"2026.01":                         "2026.1",
		"v1.0.0-rc.1":                     "1.0.0rc1",
		"v1.0.0-beta":                     "1.0.0b0",
		"v1.0.0-alpha2-3-gabc":            "1.0.0a2+3.gabc",
		"v1.2.3-4-g0abc123-dirty":         "1.2.3+4.g0abc123.dirty",
		"v1.2.3+dirty":                    "1.2.3+dirty",
		"v1.2.4-0.20260102030405-abcdef1": "1.2.4.dev0+0.20260102030405.abcdef1",
		"v1.2.3-Bugfix":                   "1.2.3.dev0+bugfix",
		"1234567":                         "0+1234567",
		"(devel)":                         "0+devel",
		"":                                "0",
	} {
		if got := pythonVersion(version); got != want {
			t.Errorf("%q became %q, not %q", version, got, want)
		}
	}
}

func TestAWheelForEachPlatform(t *testing.T) {
	checkout := fstest.MapFS{
		"LICENSE": {}, "python/metadata.txt": {Data: []byte("Name: tqs-cluster\n")}, "python/tqs_programs.py": {},
		"python/tqs/__init__.py": {}, "python/tqs/py.typed": {}, "python/tqs/__pycache__/a.pyc": {}, "python/tqs/bin/stale": {},
	}
	const info = "tqs_cluster-1.2.3.dist-info/"
	want := []string{"tqs_programs.py", "tqs/__init__.py", "tqs/py.typed", "tqs/bin/tqs-coord",
		info + "LICENSE", info + "METADATA", info + "WHEEL", info + "entry_points.txt", info + "RECORD"}
	programs := []member{{"tqs-coord", 0o755, []byte("program")}}
	for target := range strings.SplitSeq(allTargets, ",") {
		made := testkit.Must(wheel(checkout, "v1.2.3", target, programs))
		files := testkit.Must(zip.NewReader(bytes.NewReader(made.content), int64(len(made.content))))
		var names []string
		for _, file := range files.File {
			if names = append(names, file.Name); (file.Mode()&0o111 != 0) != strings.HasPrefix(file.Name, "tqs/bin/") {
				t.Errorf("%s has the mode %v", file.Name, file.Mode())
			}
		}
		if !slices.Equal(names, want) {
			t.Errorf("%s holds %v", made.name, names)
		}
		tags := strings.TrimSuffix(strings.TrimPrefix(made.name, "tqs_cluster-1.2.3-py3-none-"), ".whl")
		for tag := range strings.SplitSeq(tags, ".") {
			if !bytes.Contains(testkit.Must(fs.ReadFile(files, info+"WHEEL")), []byte("Tag: py3-none-"+tag+"\n")) {
				t.Errorf("%s does not declare %q", made.name, tag)
			}
		}
		if again := testkit.Must(wheel(checkout, "v1.2.3", target, programs)); !bytes.Equal(again.content, made.content) {
			t.Errorf("%s came out differently the second time", made.name)
		}
	}
}
