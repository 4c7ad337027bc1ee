package plot_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/tqscluster/tqs-cluster/tqs/plot"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

func ExampleTree() {
	ctx := context.Background()
	a, err := tqsio.Open(ctx, "../../examples/data/pipes.csv", tqsio.Options{})
	if err != nil {
		log.Fatal(err)
	}
	path := filepath.Join(os.TempDir(), "tqs-example-tree.svg")
	if err := plot.Tree(ctx, path, a, plot.TreeOptions{Workers: 3}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(isSVG(path))
	// Output: true
}

func ExampleTrace() {
	trace := plot.NewTrace([]string{"position", "speed"})
	trace.TimeLabel = "time (s)"
	for step := range 1000 {
		t := float64(step) / 100
		if err := trace.Add(t, []float64{math.Sin(t), math.Cos(t)}); err != nil {
			log.Fatal(err)
		}
	}
	path := filepath.Join(os.TempDir(), "tqs-example-trace.svg")
	if err := trace.Save(context.Background(), path); err != nil {
		log.Fatal(err)
	}
	fmt.Println(isSVG(path))
	// Output: true
}

// isSVG also removes the file.
func isSVG(path string) bool {
	picture, err := os.ReadFile(path)
	return errors.Join(err, os.Remove(path)) == nil && bytes.Contains(picture, []byte("<svg"))
}
