package checkpoint

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// fixture copies testdata/v1: 7 steps, the state [1.5, −2], the rows [0 1] and [2 3], and a third row that came after the save.
func fixture(t *testing.T) string {
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("testdata")); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(folder, "v1")
}

func TestVersion1StillResumes(t *testing.T) {
	log, steps, state, err := Open(fixture(t), [32]byte{1}, true)
	if err != nil {
		t.Fatal(err)
	}
	var rows []float64
	err = errors.Join(log.Append([]float64{8, 9}), log.Replay(2, func(row []float64) error {
		rows = append(rows, row...)
		return nil
	}), log.Close(true))
	if err != nil || steps != 7 || !slices.Equal(state, []float64{1.5, -2}) || !slices.Equal(rows, []float64{0, 1, 2, 3, 8, 9}) {
		t.Errorf("step %d, state %v and rows %v: %v", steps, state, rows, err)
	}
}

func TestDamageIsRefused(t *testing.T) {
	for suffix, size := range map[string]int{"": 80, ".rows": 32} {
		for at := range size {
			path := fixture(t)
			data, err := os.ReadFile(path + suffix)
			if err != nil {
				t.Fatal(err)
			}
			flipped := slices.Clone(data)
			flipped[at] ^= 4
			for _, damaged := range [][]byte{flipped, data[:at]} {
				if err := os.WriteFile(path+suffix, damaged, 0o600); err != nil {
					t.Fatal(err)
				}
				if _, _, _, err := Open(path, [32]byte{1}, true); !errors.Is(err, fault.ErrInput) {
					t.Fatalf("byte %d of v1%s: %v", at, suffix, err)
				}
			}
		}
	}
}
