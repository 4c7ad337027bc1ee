package tqs

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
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
// and may repeat. A nil tree means [PointTree]. On a cluster, each worker evaluates its own entries.
func FromKernel(ctx context.Context, k Kernel, points, targets mat.Matrix, t *Tree, options ...Option) (*Matrix, error) {
	places, err := viewPoints(targets, points)
	if err == nil {
		t, err = pointTree(ctx, t, places, DefaultPointLeaf, options)
	}
	if err != nil {
		return nil, err
	}
	spec := kernel.Spec{Name: k.Name, Length: cmp.Or(k.Length, 1), Scale: cmp.Or(k.Scale, 1), Nugget: k.Nugget}
	if err := spec.Check(places[tree.Col].Cols); err != nil {
		return nil, err
	}
	if k.Func != nil && kernel.IsBuiltIn(k.Name) {
		return nil, fault.Inputf("%q is a built-in kernel; give your own another name", k.Name)
	}
	loc, err := newLocation(ctx, t.core(), options)
	if err != nil {
		return nil, err
	}
	geometry := build.NewGeometry(loc.tree, places, loc.settings.Threads)
	// With other targets the diagonal is scattered over the tree, where samples would miss it.
	if !geometry.Shared() {
		spec.Nugget = 0
	}
	custom := map[string]KernelFunc{}
	if k.Func != nil {
		custom[k.Name] = k.Func
	}
	// Workers may know a kernel that this process does not.
	entries, err := spec.Entries(geometry, custom)
	if err != nil && loc.settings.Site == nil {
		return nil, err
	}
	ctx = loc.withKernelPilot(ctx, k, places, options)
	mirrored := geometry.Shared() && kernel.IsBuiltIn(k.Name)
	a, err := loc.matrix(ctx, job.Request{Op: job.FromEntries, Accuracy: loc.settings.Accuracy}, func(piece *tree.Shape) (job.Input, error) {
		return job.Sampled{Sampled: build.NewSampled(loc.tree, piece, geometry, entries, mirrored), Kernel: spec}, nil
	})
	if err == nil && spec.Nugget != k.Nugget {
		defer a.discard()
		a, err = a.Shift(ctx, k.Nugget)
	}
	if err == nil && loc.settings.KeepInput && entries != nil {
		a.source = sampledSource(a, entries, k.Nugget-spec.Nugget)
	}
	return a, err
}

// PointTree returns a balanced binary tree whose leaves own nearby points, at most leaf each, as columns.
// Its rows are the targets, or the points again if that is nil. All trees of the same points and
// leaf have the same nodes and columns, so their matrices can be multiplied together.
func PointTree(points, targets mat.Matrix, leaf int) (*Tree, error) {
	return PointTreeContext(context.Background(), points, targets, leaf, Threads(1))
}

// PointTreeContext is [PointTree] that stops when ctx ends. Of the options it heeds [Memory] and [Threads].
func PointTreeContext(ctx context.Context, points, targets mat.Matrix, leaf int, options ...Option) (*Tree, error) {
	places, err := viewPoints(targets, points)
	if err == nil {
		err = checkLeaf(leaf)
	}
	if err != nil {
		return nil, err
	}
	return pointTree(ctx, nil, places, leaf, options)
}

// pointTree checks the user's tree, or makes one with such leaves.
func pointTree(ctx context.Context, t *Tree, points [2]dense.Mat, leaf int, options []Option) (*Tree, error) {
	if t != nil {
		return t, t.checkFits(points[tree.Row].Rows, points[tree.Col].Rows)
	}
	settings, err := newSettings(options)
	if err != nil {
		return nil, err
	}
	return publicTree(tree.OfPoints(ctx, points[tree.Row], points[tree.Col], leaf, settings.Threads, settings.Memory))
}

// viewPoints checks the coordinates of the rows and of the columns. Equal ones come back as one matrix.
func viewPoints(targets, sources mat.Matrix) (points [2]dense.Mat, err error) {
	if points[tree.Col], err = view(sources); err != nil {
		return points, err
	}
	if points[tree.Row] = points[tree.Col]; targets != nil {
		if points[tree.Row], err = view(targets); err != nil {
			return points, err
		}
	}
	rows, cols := points[tree.Row], points[tree.Col]
	if cols.Empty() || rows.Rows == 0 {
		return points, fault.Inputf("there are no points; give a row of coordinates for each")
	}
	if rows.Cols != cols.Cols {
		return points, fault.Inputf("the targets have %d coordinates and the points %d; give both the same", rows.Cols, cols.Cols)
	}
	same := rows.Rows == cols.Rows
	for i := 0; same && i < rows.Rows; i++ {
		same = slices.Equal(rows.Row(i), cols.Row(i))
	}
	if same {
		points[tree.Row] = cols
	}
	for axis, what := range [...]string{tree.Row: "the list of targets", tree.Col: "the list of points"} {
		if i, j, found := points[axis].FirstNonFinite(); found && (targets != nil || axis == int(tree.Col)) {
			return points, fault.NonFinite(what, i, j, points[axis].At(i, j))
		}
	}
	return points, nil
}

// KernelNames lists the built-in kernels.
func KernelNames() []string { return kernel.Names() }
