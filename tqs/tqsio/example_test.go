package tqsio_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

const data = "../../examples/data/"

// A phylogeny opens as the covariance among its tips, and a table's rows are matched to them by name.
func ExampleOpen() {
	ctx := context.Background()
	covariance, err := tqsio.Open(ctx, data+"species.nwk", tqsio.Options{})
	if err != nil {
		log.Fatal(err)
	}
	traits, err := tqsio.ReadArray(ctx, data+"traits.csv", tqsio.Options{Text: tqsio.TextOptions{Columns: []string{"trait"}}})
	if err != nil {
		log.Fatal(err)
	}
	solution, err := covariance.Solve(ctx, traits, tqsio.Plain)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(traits.Names[0], solution.X.Names[0], solution.X.Labels, solution.Error < 1e-10)
	// Output: species_31 species_0 [trait] true
}

// A real matrix becomes complex when it meets a complex number.
func ExampleMatrix_Shift() {
	ctx := context.Background()
	laplacian, err := tqsio.Open(ctx, "-", tqsio.Options{Stdin: strings.NewReader("from,to,weight\nboiler,tank,2\n")})
	if err != nil {
		log.Fatal(err)
	}
	shifted, err := laplacian.Shift(ctx, 1i)
	if err != nil {
		log.Fatal(err)
	}
	diagonal, err := shifted.Diag(ctx)
	if err != nil {
		log.Fatal(err)
	}
	if err := tqsio.WriteCSV(os.Stdout, diagonal); err != nil {
		log.Fatal(err)
	}
	// Output:
	// name,value
	// boiler,(2+1j)
	// tank,(2+1j)
}

// The default tolerance is too coarse for this kernel's tiny nugget, so the solve builds it again.
func ExampleBuild() {
	ctx := context.Background()
	const n = 300
	points, b := mat.NewDense(n, 1, nil), make([]float64, n)
	for i := range n {
		points.Set(i, 0, float64(i)/30)
		b[i] = float64(i % 7)
	}
	a, err := tqsio.Build(ctx, "K", tqsio.Options{}, func(ctx context.Context, options ...tqs.Option) (*tqs.Matrix, error) {
		return tqs.FromKernel(ctx, tqs.Kernel{Name: "gauss", Nugget: 1e-6}, points, nil, nil, options...)
	})
	if err != nil {
		log.Fatal(err)
	}
	first := a.RelativeError()
	solution, err := a.Solve(ctx, tqsio.NewVector(b), tqsio.Plain)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("finer:", a.RelativeError() < first, "six digits:", solution.Error <= 1e-6)
	fmt.Println(len(a.Report().Notes), "note,", len(a.Report().Warnings), "warnings")
	// Output:
	// finer: true six digits: true
	// 1 note, 0 warnings
}
