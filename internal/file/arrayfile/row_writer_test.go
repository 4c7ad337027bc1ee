package arrayfile

import (
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

func TestRowWriterReadsBack(t *testing.T) {
	want := matrix(3, 2, 0, 1, 0.5, -2, 1, 1e-300)
	for _, extension := range []string{".csv", ".npy", ".MTX"} {
		for _, labels := range [][]string{nil, {"t", "=a,b"}} {
			var file strings.Builder
			w, err := NewRowWriter(&file, extension, want.Rows, labels)
			must(t, err)
			for i := range want.Rows {
				if w.Finish() == nil {
					t.Fatal("finished a table that lacks rows")
				}
				must(t, w.Write(want.Dense[2*i:][:2]))
			}
			must(t, w.Finish())
			wantArray(t, file.String(), text.Options{}, want)
		}
	}
}
