package tqs_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/tqs"
)

func Example() {
	ctx := context.Background()
	// A rod of five cells, cold at both ends.
	cells := &tqs.Triplets{Rows: 5, Cols: 5}
	for i := range 5 {
		cells.Add(i, i, 2)
		if i > 0 {
			cells.Add(i, i-1, -1)
			cells.Add(i-1, i, -1)
		}
	}
	a, err := tqs.FromSparse(ctx, cells, nil)
	if err != nil {
		log.Fatal(err)
	}
	factors, err := a.Factor(ctx)
	if err != nil {
		log.Fatal(err)
	}
	x, err := factors.SolveVec(ctx, []float64{1, 1, 1, 1, 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", x)
	// Output: [2.50 4.00 4.50 4.00 2.50]
}

// check, like must, keeps the other examples short. A program would handle the error.
func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// rod returns the second difference on n cells, which is cold at both ends.
func rod(n int) *tqs.Matrix {
	band := mat.NewSymBandDense(n, 1, slices.Repeat([]float64{2, -1}, n))
	return must(tqs.FromSparse(context.Background(), band, nil))
}

func ExampleFromDense() {
	// min(i, j) is the covariance of Brownian motion: dense, but of rank 1 across any point of a path.
	const n = 200
	covariance := mat.NewDense(n, n, nil)
	covariance.Apply(func(i, j int, _ float64) float64 { return float64(1 + min(i, j)) }, covariance)
	tree, err := tqs.SSS(n, n, 1)
	if err != nil {
		log.Fatal(err)
	}
	a, err := tqs.FromDense(context.Background(), covariance, tree, tqs.Tol(1e-12))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("rank %d, %d numbers, entry %.1f\n", a.MaxRank(), a.Stored(), a.At(150, 41))
	// Output: rank 1, 796 numbers, entry 42.0
}

func ExampleFromSpinners() {
	// Every state is halved as it passes a node, so entries fall off with distance along the path.
	tree, err := tqs.SSS(4, 4, 1)
	if err != nil {
		log.Fatal(err)
	}
	a, err := tqs.FromSpinners(context.Background(), tree,
		func(_, _ int) int { return 1 },
		func(_, to, _ int) mat.Matrix {
			if to == tqs.Own {
				return mat.NewDense(1, 1, []float64{8})
			}
			return mat.NewDense(1, 1, []float64{0.5})
		})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(a))
	// Output:
	// ⎡8  4  2  1⎤
	// ⎢4  8  4  2⎥
	// ⎢2  4  8  4⎥
	// ⎣1  2  4  8⎦
}

func ExampleFromKernel() {
	ctx := context.Background()
	times := mat.NewVecDense(1000, nil)
	for i := range times.Len() {
		times.SetVec(i, float64(i))
	}
	k := must(tqs.FromKernel(ctx, tqs.Kernel{Name: "exp", Length: 10}, times, nil, nil))
	logDet, sign, err := must(k.Factor(ctx)).LogDet(ctx)
	check(err)
	fmt.Printf("%.4f with sign %v, and %.4f by formula\n", logDet, sign, 999*math.Log(1-math.Exp(-0.2)))
	// Output: -1706.0640 with sign 1, and -1706.0640 by formula
}

func ExampleKernelFunc() {
	ctx := context.Background()
	bump := tqs.Kernel{Name: "bump", Func: func(target, source []float64, length float64) float64 {
		r := (target[0] - source[0]) / length
		return 1 / (1 + r*r)
	}}
	points, targets := mat.NewVecDense(3, []float64{0, 1, 2}), mat.NewVecDense(2, []float64{0, 3})
	a := must(tqs.FromKernel(ctx, bump, points, targets, must(tqs.PointTree(points, targets, 2))))
	fmt.Printf("%.1f\n", mat.Formatted(must(a.Dense(ctx))))
	// Output:
	// ⎡1.0  0.5  0.2⎤
	// ⎣0.1  0.2  0.5⎦
}

// hilbert is the matrix 1/(1 + i + j) of its size.
type hilbert int

func (h hilbert) Dims() (rows, cols int) { return int(h), int(h) }

func (hilbert) Fill(dst *mat.Dense, rows, cols []int) {
	for i, row := range rows {
		for j, col := range cols {
			dst.Set(i, j, 1/float64(1+row+col))
		}
	}
}

func ExampleFromEntries() {
	ctx := context.Background()
	a := must(tqs.FromEntries(ctx, hilbert(2000), nil, tqs.Tol(1e-9), tqs.Seed(1), tqs.Threads(2)))
	fmt.Printf("%.6f, within the tolerance: %v\n", must(a.Entry(ctx, 1999, 0)), a.RelativeError() <= 1e-9)
	// Output: 0.000500, within the tolerance: true
}

func ExampleNewTree() {
	tree := must(tqs.NewTree([]tqs.Node{
		{Name: "hub", Parent: -1, Rows: 1, Cols: 1},
		{Name: "east", Parent: 0, Rows: 1, Cols: 1},
		{Name: "west", Parent: 0, Rows: 1, Cols: 1},
	}))
	// Nothing comes from the west: its column is zero off the diagonal.
	a := must(tqs.FromDense(context.Background(), mat.NewDense(3, 3, []float64{4, 1, 0, 1, 4, 0, 1, 0, 4}), tree))
	for edge := range a.Ranks() {
		fmt.Println(tree.Node(edge.From).Name, "to", tree.Node(edge.To).Name, edge.Rank)
	}
	// Output:
	// east to hub 1
	// hub to east 1
	// west to hub 0
	// hub to west 1
}

func ExampleMatrix_Mul() {
	ctx, a := context.Background(), rod(3)
	fmt.Println(must(a.MulVec(ctx, []float64{1, 2, 3})))
	fmt.Println(mat.Formatted(must(a.Mul(ctx, mat.NewDense(3, 2, []float64{1, 1, 2, 1, 3, 1})))))
	// Output:
	// [0 0 4]
	// ⎡0  1⎤
	// ⎢0  0⎥
	// ⎣4  1⎦
}

func ExampleMatrix_MulVecTo() {
	ctx, a := context.Background(), rod(3)
	x, y := []float64{1, 2, 3}, make([]float64, 3)
	for range 2 {
		if err := a.MulVecTo(ctx, y, x); err != nil {
			fmt.Println(err)
		}
		x, y = y, x
	}
	fmt.Println(x)
	// Output: [0 -4 8]
}

func ExampleFactors_Solve() {
	ctx := context.Background()
	factors := must(rod(3).Factor(ctx))
	solution := must(factors.Solve(ctx, mat.NewDense(3, 2, []float64{4, 0, 0, 4, 0, 0})))
	fmt.Printf("%.1f\n", mat.Formatted(solution.X))
	fmt.Printf("condition %.0f, residual small: %v\n", must(factors.Cond(ctx)), solution.Residual < 1e-14)
	// Output:
	// ⎡3.0  2.0⎤
	// ⎢2.0  4.0⎥
	// ⎣1.0  2.0⎦
	// condition 6, residual small: true
}

func ExampleMatrix_Inverse() {
	ctx := context.Background()
	inverse := must(rod(4).Inverse(ctx))
	fmt.Printf("rank %d, diagonal %.1f, trace %.1f\n", inverse.MaxRank(), must(inverse.Diag(ctx)), must(inverse.Trace(ctx)))
	// Output: rank 1, diagonal [0.8 1.2 1.2 0.8], trace 4.0
}

func ExampleMatrix_Product() {
	ctx, a := context.Background(), rod(50)
	// AᵀA − 4A + 4I is (A − 2I)², whose diagonal counts each cell's neighbours.
	square := must(must(a.Transpose(ctx)).Product(ctx, a))
	sum := must(must(square.Add(ctx, 1, -4, a)).Shift(ctx, 4))
	fmt.Printf("rank %d, diagonal %.0f\n", sum.MaxRank(), must(sum.Diag(ctx))[:3])
	// Output: rank 2, diagonal [1 2 2]
}

func ExampleMatrix_Compress() {
	ctx := context.Background()
	fine := must(tqs.FromEntries(ctx, hilbert(500), must(tqs.HSS(500, 500, 16))))
	coarse := must(fine.Compress(ctx, tqs.Tol(1e-3)))
	fmt.Printf("smaller: %v, norm %.1f\n", coarse.Stored() < fine.Stored(), must(coarse.Norm2(ctx)))
	// Output: smaller: true, norm 2.4
}

func ExampleMatrix_Exp() {
	ctx := context.Background()
	diffusion := must(rod(3).Exp(ctx, -1))
	fmt.Printf("%.4f\n", must(diffusion.MulVec(ctx, []float64{0, 1, 0})))
	// Output: [0.1852 0.2948 0.1852]
}

func ExampleMatrix_LeastSquares() {
	ctx := context.Background()
	line := must(tqs.FromDense(ctx, mat.NewDense(4, 2, []float64{1, 0, 1, 1, 1, 2, 1, 3}), nil))
	fit := must(line.LeastSquares(ctx, mat.NewVecDense(4, []float64{1, 3, 4, 8}), 0))
	fmt.Printf("y = %.1f + %.1f·x\n", fit.X.At(0, 0), fit.X.At(1, 0))
	// Output: y = 0.7 + 2.2·x
}

func ExampleCMatrix() {
	ctx := context.Background()
	admittance := &tqs.CTriplets{Rows: 2, Cols: 2}
	admittance.Add(0, 0, 1+1i)
	admittance.Add(0, 1, -1)
	admittance.Add(1, 1, 2i)
	y := must(tqs.FromCSparse(ctx, admittance, nil))
	voltage := must(must(y.Factor(ctx)).SolveVec(ctx, []complex128{1 + 2i, -2 + 2i}))
	fmt.Printf("%.1f, and Yᴴ has the trace %.0f\n", voltage, must(must(y.ConjTranspose(ctx)).Trace(ctx)))
	// Output: [(2.5+0.5i) (1.0+1.0i)], and Yᴴ has the trace (1-3i)
}

func ExampleMatrix_Complex() {
	ctx := context.Background()
	// The resolvent (A + i·I)⁻¹ of a real matrix.
	resolvent := must(must(must(rod(2).Complex(ctx)).Shift(ctx, 1i)).Inverse(ctx))
	fmt.Printf("%.1f\n", must(resolvent.Diag(ctx)))
	// Output: [(0.4-0.3i) (0.4-0.3i)]
}

func ExampleLoad() {
	ctx, folder := context.Background(), must(os.MkdirTemp("", "example"))
	defer os.RemoveAll(folder) //nolint:errcheck // an example
	path := filepath.Join(folder, "A.tqs")

	names := []string{"north", "south"}
	tree := must(must(tqs.SSS(2, 2, 1)).WithNames(names, names))
	check(must(tqs.FromDense(ctx, mat.NewDense(2, 2, []float64{1, 2, 3, 4}), tree)).Save(ctx, path))

	a := must(tqs.Load(ctx, path))
	rows, _ := a.Tree().Names()
	fmt.Printf("%v %.0f\n", rows, must(a.Diag(ctx)))
	// Output: [north south] [1 4]
}

func ExampleMatrix_Simulate() {
	ctx := context.Background()
	// Heat enters the first of two cells, and leaves at both ends.
	a := must(tqs.FromDense(ctx, mat.NewDense(2, 2, []float64{-2, 1, 1, -2}), nil))
	simulation := must(a.Simulate(ctx, tqs.Dynamics{
		Step: 0.01, Method: tqs.CrankNicolson,
		Inputs: []int{0}, Input: func(_ float64, u []float64) { u[0] = 3 },
	}))
	check(simulation.Run(ctx, 1000, 500, func(t float64, probes []float64) error {
		fmt.Printf("t = %.0f: %.2f\n", t, probes)
		return nil
	}))
	check(simulation.Close())
	// Output:
	// t = 5: [1.99 0.99]
	// t = 10: [2.00 1.00]
}

func ExampleSingularError() {
	ctx := context.Background()
	_, err := must(tqs.FromDense(ctx, mat.NewDense(2, 2, []float64{1, 2, 2, 4}), nil)).Factor(ctx)
	_, singular := errors.AsType[*tqs.SingularError](err)
	fmt.Println(singular, errors.Is(err, tqs.ErrInput))
	// Output: true false
}

func ExampleToleranceError() {
	_, err := tqs.FromEntries(context.Background(), hilbert(500), nil, tqs.Tol(1e-12), tqs.MaxRank(2))
	if short, ok := errors.AsType[*tqs.ToleranceError](err); ok {
		fmt.Println("rank", short.MaxRank, "does not reach", short.Tol)
	}
	// Output: rank 2 does not reach 1e-12
}
