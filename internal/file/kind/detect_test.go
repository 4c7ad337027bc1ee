package kind

import (
	"bufio"
	"io"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func TestDetect(t *testing.T) {
	for content, want := range map[string]Kind{
		"1,2,3\n4,5,6\n":              Matrix,
		"x,y\n1,2\n":                  Matrix,
		",a,b\na,1,2\nb,3,4\n":        Matrix,
		"(1+2j),(3-1j)\n":             Matrix,
		"(m),(s)\n1,2\n":              Matrix,
		"%%MatrixMarket\n% from to\n": Matrix,
		"\x93NUMPY":                   Matrix,
		"":                            Matrix,
		"Source,Target\n1,2\n":        Edges,
		"# from to\n1 2\n":            Edges,
		"a b 1\nb c 2\n":              Edges,
		"((a:1,b:1):1,c:2);":          Newick,
		"(1,2);":                      Newick,
		"\n#nexus\nbegin trees;":      Newick,
		"# cell\n1 1 0 0 0 5 -1\n2 3 9 0 0 4 1\n3 3 9 1 0 4 2\n": SWC,
	} {
		stdin := bufio.NewReader(strings.NewReader(content))
		for _, path := range []string{filetest.Save(t, "input", content), "-"} {
			if got := testkit.Must(Detect(t.Context(), path, text.Options{Stdin: stdin})); got != want {
				t.Errorf("%q from %s: got %v, want %v", content, path, got, want)
			}
		}
		if left := testkit.Must(io.ReadAll(stdin)); string(left) != content {
			t.Errorf("%q: only %q is left", content, left)
		}
	}
}

func TestDetectRealFiles(t *testing.T) {
	for name, want := range map[string]Kind{
		"newick/mammalHR.phy": Newick, "newick/mammalHR.csv": Matrix, "swc/allen_485184849.swc": SWC,
		"rivers/rapid_connect.csv": Matrix, "series/co2-ppm-daily.csv": Matrix,
	} {
		if got := testkit.Must(Detect(t.Context(), filetest.Real(t, name), text.Options{})); got != want {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func FuzzDetect(f *testing.F) {
	f.Add("# from to\n(1 2)\n")
	f.Fuzz(func(t *testing.T, content string) {
		testkit.Must(Detect(t.Context(), "-", text.Options{Stdin: bufio.NewReader(strings.NewReader(content))}))
	})
}
