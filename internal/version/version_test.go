package version

import (
	"io/fs"
	"os"
	"runtime/debug"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/tqscluster/tqs-cluster/internal"
)

func TestTheDigestFollowsTheCodeAlone(t *testing.T) {
	of := func(code, test string) string {
		return digest(fstest.MapFS{"core/rule.go": {Data: []byte(code)}, "core/rule_test.go": {Data: []byte(test)}})
	}
	if base := of("a\nb\n", ""); base != of("a\r\nb\r\n", "more") || base == of("a\nc\n", "") {
		t.Error("tests or line ends changed the digest, or the code did not")
	}
}

func TestNoPackageOfTheCoreEscapesTheDigest(t *testing.T) {
	err := fs.WalkDir(os.DirFS(".."), "core", func(path string, _ fs.DirEntry, err error) error {
		if err == nil && strings.HasSuffix(path, ".go") && path != "core/doc.go" {
			_, err = fs.Stat(internal.Sources, path)
		}
		return err
	})
	if err != nil {
		t.Errorf("%v; add a pattern to internal/sources.go", err)
	}
}

func TestArithmeticShowsFusion(t *testing.T) {
	info, _ := debug.ReadBuildInfo()
	for _, setting := range info.Settings {
		want := map[string]string{"GOAMD64=v1": "amd64-unfused-", "GOAMD64=v3": "amd64-fused-", "GOARCH=arm64": "arm64-fused-"}[setting.Key+"="+setting.Value]
		if got := Arithmetic(); !strings.HasPrefix(got, want) {
			t.Errorf("with %v it is %s", setting, got)
		}
	}
}
