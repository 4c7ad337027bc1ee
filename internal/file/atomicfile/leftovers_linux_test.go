package atomicfile

import (
	"crypto/rand"
	"os"
	"sync"
	"testing"
	"time"
)

func TestAWriteRemovesOnlyWhatNobodyIsWriting(t *testing.T) {
	t.Chdir(t.TempDir())
	foreign := func() string { return ".tqs-0-" + rand.Text() + ".tmp" }
	old, recent := time.Now().Add(-2*foreignAge), time.Now()
	stays := map[string]bool{}
	for _, c := range []struct {
		name    string
		touched time.Time
		stays   bool
	}{{tempName(), recent, false}, {foreign(), recent, true}, {foreign(), old, false}, {".tqs-notes.tmp", old, true}} {
		must(t, os.WriteFile(c.name, nil, 0o400))
		must(t, os.Chtimes(c.name, c.touched, c.touched))
		stays[c.name] = c.stays
	}
	// This one is complete and closed, but not yet renamed.
	var ledger Ledger
	live, err := ledger.createTemp(destination{name: "other", path: "other"})
	must(t, err)
	defer ledger.forget(live)
	must(t, live.Close())
	stays[live.Name()] = true

	must(t, Write(t.Context(), "out", put("x")))
	for name, want := range stays {
		if _, err := os.Stat(name); (err == nil) != want {
			t.Errorf("%s: %v; should it stay: %v", name, err, want)
		}
	}
}

func TestWritersInOneFolderLeaveEachOtherAlone(t *testing.T) {
	t.Chdir(t.TempDir())
	var writers sync.WaitGroup
	for range 4 {
		writers.Go(func() {
			for range 500 {
				if err := Check("out"); err != nil {
					t.Error(err)
				}
			}
			if err := Write(t.Context(), "out", put("x")); err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	wantOnly(t, "out", "x")
}
