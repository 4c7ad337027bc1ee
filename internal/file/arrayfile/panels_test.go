package arrayfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/npy"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

func openPanels(t *testing.T, content string) (*npy.Panels, error) {
	file, err := os.Open(filetest.Save(t, "a.npy", content))
	must(t, err)
	t.Cleanup(func() { must(t, file.Close()) })
	return npy.OpenPanels(file, "a.npy")
}

func TestPanelsAgreeWithReadArray(t *testing.T) {
	const rows, cols = 8300, 37
	random := rand.New(rand.NewPCG(1, 2))
	encoders := map[string]func([]byte, int) []byte{
		"<f8": func(b []byte, k int) []byte { return binary.LittleEndian.AppendUint64(b, math.Float64bits(float64(k))) },
		">f4": func(b []byte, k int) []byte { return binary.BigEndian.AppendUint32(b, math.Float32bits(float32(k))) },
	}
	for descr, encode := range encoders {
		var data []byte
		for k := range rows * cols {
			data = encode(data, k)
		}
		for _, order := range []string{"True", "False"} {
			content := npyFile(1, fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%d, %d)}", descr, order, rows, cols), string(data))
			whole, err := readPiped(t, content, text.Options{})
			must(t, err)
			p, err := openPanels(t, content)
			must(t, err)
			must(t, p.FirstNonFinite(t.Context()))
			for trial := range 6 {
				i, j, block := 0, 0, dense.New(rows, cols)
				if trial > 0 {
					i, j = random.IntN(rows), random.IntN(cols)
					block = block.View(0, 0, random.IntN(rows-i+1), random.IntN(cols-j+1))
				}
				must(t, p.ReadBlock(block, i, j))
				for k := range block.Rows * block.Cols {
					if r, c := k/block.Cols, k%block.Cols; block.At(r, c) != whole.Dense[(i+r)*cols+j+c] {
						t.Fatalf("%s, Fortran %s: entry (%d, %d) is %v", descr, order, i+r, j+c, block.At(r, c))
					}
				}
			}
			if p.ReadBlock(dense.New(2, 2), rows-1, 0) == nil {
				t.Error("read a block past the last row")
			}
		}
	}
}

func TestPanelsRefuse(t *testing.T) {
	content := npyMember("<f8", "2, 2", doubles(1, 2, math.NaN(), 4))
	p, err := openPanels(t, content)
	must(t, err)
	filetest.WantRefusal(t, content, p.FirstNonFinite(t.Context()), "a.npy…[1, 0] is NaN")
	_, err = openPanels(t, content[:len(content)-1])
	filetest.WantRefusal(t, content, err, "a.npy…too short")
	for _, other := range []string{"", "1,2\n", zipped(t, content), npyIndices(1, 2)} {
		if _, err := openPanels(t, other); !errors.Is(err, npy.ErrNotPanels) {
			t.Errorf("%q: got %v", other, err)
		}
	}
}
