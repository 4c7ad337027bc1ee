package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

const released = `package p

import "example.com/m/internal/hidden"

const Limit = 3

type Error = hidden.Error
type Source interface{ Len() int }
type Point struct{ X int }

func (Point) Norm() int { return 0 }
func Solve(size int) error { return nil }
-- hidden --
package hidden

type Error struct{ Cond float64 }
`

func module(t *testing.T, source string) (folder string) {
	folder = t.TempDir()
	public, hidden, _ := strings.Cut(source, "-- hidden --")
	if err := os.CopyFS(folder, fstest.MapFS{
		"go.mod":                    {Data: []byte("module example.com/m\ngo 1.26\n")},
		"p/p.go":                    {Data: []byte(public)},
		"internal/hidden/hidden.go": {Data: []byte(hidden)},
	}); err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestOnlyRemovalsAndChangesFail(t *testing.T) {
	var listing bytes.Buffer
	earlier := filepath.Join(t.TempDir(), "api.txt")
	if err := run(module(t, released), "", &listing); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(earlier, listing.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ name, old, new, broken string }{
		{"a new field", "X int", "X, Y int", ""},
		{"a renamed parameter", "size int", "n int", ""},
		{"a struct in place of an alias", "hidden.Error\n", "struct{ hidden.Error }\n", ""},
		{"a removed function", "func Solve", "func solve", "p.Solve func(int) error"},
		{"a changed signature", "size int", "size int64", "p.Solve func(int) error"},
		{"a changed constant", "= 3", "= 4", "p.Limit const untyped int = 3"},
		{"a changed receiver", "(Point)", "(*Point)", "p.Point.Norm value method func() int"},
		{"a struct that == no longer takes", "X int", "X int; more []int", "p.Point is comparable"},
		{"a wider interface", "Len() int", "Len() int; Cap() int", "p.Source type interface{Len func() int}"},
		{"a field lost behind an alias", "Cond", "cond", "p.Error.Cond field float64"},
	} {
		got := ""
		if err := run(module(t, strings.Replace(released, c.old, c.new, 1)), earlier, io.Discard); err != nil {
			got = strings.TrimPrefix(err.Error(), "these lines of "+earlier+" were removed or changed:\n")
		}
		if got != c.broken {
			t.Errorf("%s: got %q, want %q", c.name, got, c.broken)
		}
	}
}
