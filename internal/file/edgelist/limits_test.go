package edgelist_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/file/edgelist"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func TestEdgesKeepToMemory(t *testing.T) {
	// They take 11 MB, and the model 6 MB more.
	content := strings.Repeat("a,b,1\n", 400_000)
	read := func(limit budget.Limit) error {
		runtime.GC()
		_, err := readEdgeText(t, content, "", edgelist.Options{Options: text.Options{Memory: limit}})
		return err
	}
	filetest.WantRefusal(t, "", read(24<<20), "reading…allow more memory")
	budget.SetCollector(runtime.GC)
	if err := read(68 << 20); err != nil {
		t.Error(err)
	}
}

func TestEmptyEdgeRowsAreNoted(t *testing.T) {
	for content, want := range map[string]string{
		"from,to,weight\na,b,1\n,,\nb,c,2\n,,\n": "left out for a missing value: 1",
		"from,to,weight\na,b,1\n\nb,c,2\n,,\n":   "",
	} {
		filetest.WantNotes(t, content, testkit.Must(readEdgeText(t, content, "", edgelist.Options{})).Notes, want)
	}
}
