package tqs

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/kernel"
)

// KernelFunc is a kernel of your own. It is called from many goroutines at once, and must not change the points.
type KernelFunc = func(target, source []float64, length float64) float64

// Kernel gives a matrix's entries as Scale·k(r), with r = ‖target − source‖/Length, plus Nugget on the diagonal.
//
//	exp, gauss          e^(−r), e^(−r²/2)
//	matern32, matern52  (1 + √3·r)·e^(−√3·r), (1 + √5·r + 5r²/3)·e^(−√5·r)
//	log, coulomb        −log r, 1/r; both 0 at r = 0
//	cauchy              Length/(target − source) in one dimension; 0 where they are equal
type Kernel struct {
	// Name is one of the above, or the name of your own kernel.
	Name string
	// Length and Scale are 1 if left at 0.
	Length, Scale, Nugget float64
	// Func is your own k, for use in this process. On a cluster, each worker must have it under the same Name.
	Func KernelFunc
}

// FromKernel builds the matrix of a kernel, as [FromEntries] does. Its columns are the points and its
// rows the targets, or the points again if that is nil; each is a row of coordinates. They may come in any order,
// and may repeat. A nil tree means [PointTree]. On a cluster, each worker holds its own points and evaluates its own entries.
// Points that are too many for this process can be given as an [NPY].
func FromKernel(ctx context.Context, k Kernel, points, targets mat.Matrix, t *Tree, options ...Option) (*Matrix, error) {
	places, err := viewPoints(ctx, targets, points)
	if err == nil {
		t, err = pointTree(ctx, t, places, DefaultPointLeaf, options)
	}
	if err != nil {
		return nil, err
	}
	spec := kernel.Spec{Name: k.Name, Length: cmp.Or(k.Length, 1), Scale: cmp.Or(k.Scale, 1), Nugget: k.Nugget}
	_, dims := places[tree.Col].Dims()
	if err := spec.Check(dims); err != nil {
		return nil, err
	}
	if k.Func != nil && kernel.IsBuiltIn(k.Name) {
		return nil, fault.Inputf("%q is a built-in kernel; give your own another name", k.Name)
	}
	return fromFormula(ctx, job.Formula{IsKernel: true, Kernel: spec, Custom: k.Func, Points: places}, t, options)
}

// KernelNames lists the built-in kernels.
func KernelNames() []string { return kernel.Names() }
