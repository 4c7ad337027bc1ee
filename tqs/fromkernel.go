package tqs

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/kernel"
)

// KernelFunc is a kernel of your own. It is called from many goroutines at once, and must not change the points.
type KernelFunc = func(target, source []float64, length float64) float64

// Kernel gives a matrix's entries as Scale·k(d), with d = ‖target − source‖/Length, plus Nugget on the diagonal.
// k is a model: sums and products of numbers, of their powers and of these, with parentheses, as in
// "3.27^2*gauss(180)*periodic(1.44, 1) + matern32(2)". With r = d/ℓ:
//
//	exp(ℓ), gauss(ℓ)    e^(−r), e^(−r²/2)
//	matern32(ℓ)         (1 + √3·r)·e^(−√3·r)
//	matern52(ℓ)         (1 + √5·r + 5r²/3)·e^(−√5·r)
//	rq(ℓ, α)            (1 + r²/2α)^−α
//	cos(p)              cos(2πd/p)
//	periodic(ℓ, p)      exp(−2·sin²(πd/p)/ℓ²)
//	log(ℓ), coulomb(ℓ)  −log r, 1/r; both 0 at r = 0
//	cauchy(ℓ)           ℓ·Length/(target − source) in one dimension; 0 where they are equal
//
// A bare name has 1 for each of its numbers.
type Kernel struct {
	// Name is a model, or the name of your own kernel.
	Name string
	// Length and Scale are 1 if left at 0.
	Length, Scale, Nugget float64
	// Func is your own k, for use in this process. On a cluster, each worker must have it under the same Name.
	Func KernelFunc
	// Lengths, if any, has one for each dimension, which divides the differences of that coordinate, as Length does too.
	// Your own kernel cannot have several.
	Lengths []float64
	// Noise, if any, has each point's own nugget, which is added to Nugget. It cannot go with targets.
	// A build's tolerance is relative to the matrix without it.
	Noise []float64
}

func (k Kernel) spec() kernel.Spec {
	return kernel.NewSpec(k.Name, k.Length, k.Scale, k.Nugget, k.Lengths)
}

// Numbers returns the model's free numbers: those of its text in order, with a power's base but not its exponent, and then what
// they cannot stand in for of Scale, and of Length or Lengths. A bare name has Scale and Length. The nugget is not among them.
func (k Kernel) Numbers() ([]float64, error) { return k.spec().Numbers(k.Func != nil) }

// WithNumbers returns the kernel with others in the places of its [Kernel.Numbers].
func (k Kernel) WithNumbers(numbers []float64) (Kernel, error) {
	s, err := k.spec().WithNumbers(k.Func != nil, numbers)
	if err != nil {
		return Kernel{}, err
	}
	k.Name, k.Length, k.Scale, k.Lengths = s.Name, s.Length, s.Scale, s.Lengths
	return k, nil
}

// Model returns a Name for the same kernel that has Scale and Length in it, at full precision. Lengths, Nugget and Noise stay outside.
// Of your own kernel it returns the Name.
func (k Kernel) Model() string {
	if k.Func != nil {
		return k.Name
	}
	return k.spec().Folded()
}

// Variance returns a model's entry at distance 0, without the nugget and the noise. It is not known for your own kernel.
func (k Kernel) Variance() (float64, error) {
	if k.Func != nil {
		return 0, fault.Inputf("the kernel %q is your own, so its variance is not known; use a model", k.Name)
	}
	return k.spec().Variance()
}

// Tree returns the tree that [FromKernel] uses when it is given none, with leaves of at most leaf points. That is
// [PointTreeContext], but that with Lengths it cuts where the points are furthest apart for the kernel.
func (k Kernel) Tree(ctx context.Context, points, targets mat.Matrix, leaf int, options ...Option) (*Tree, error) {
	formula, err := k.formula(ctx, points, targets)
	if err = cmp.Or(err, checkLeaf(leaf)); err != nil {
		return nil, err
	}
	return pointTree(ctx, nil, formula.Kernel.Shrunk(formula.Points), leaf, options)
}

// formula checks the kernel against its points.
func (k Kernel) formula(ctx context.Context, points, targets mat.Matrix) (f job.Formula, err error) {
	f = job.Formula{IsKernel: true, Kernel: k.spec(), Custom: k.Func}
	if f.Points, err = viewPoints(ctx, targets, points); err != nil {
		return f, err
	}
	count, dims := f.Points[tree.Col].Dims()
	if err := f.Kernel.Check(dims, k.Func != nil); err != nil {
		return f, err
	}
	switch {
	case k.Func != nil && kernel.IsReserved(k.Name):
		return f, fault.Inputf("%q is a built-in kernel; give your own another name", k.Name)
	case len(k.Noise) == 0:
		return f, nil
	case !tree.SameTable(f.Points[tree.Row], f.Points[tree.Col]):
		return f, fault.Inputf("the kernel has both noise and targets; leave out one, as noise is for the points with themselves")
	case len(k.Noise) != count:
		return f, fault.Inputf("the noise has %d numbers, and there are %d points; give one for each", len(k.Noise), count)
	}
	if i, _, found := dense.Wrap(count, 1, k.Noise).FirstNonFinite(); found {
		return f, fault.NonFinite("the noise", i, 0, k.Noise[i])
	}
	f.Noise = k.Noise
	return f, nil
}

// FromKernel builds the matrix of a kernel, as [FromEntries] does. Its columns are the points and its
// rows the targets, or the points again if that is nil; each is a row of coordinates. They may come in any order,
// and may repeat. A nil tree means [PointTree]. On a cluster, each worker holds its own points and evaluates its own entries.
// Points that are too many for this process can be given as an [NPY].
func FromKernel(ctx context.Context, k Kernel, points, targets mat.Matrix, t *Tree, options ...Option) (*Matrix, error) {
	formula, err := k.formula(ctx, points, targets)
	if err == nil {
		t, err = pointTree(ctx, t, formula.Kernel.Shrunk(formula.Points), DefaultPointLeaf, options)
	}
	if err != nil {
		return nil, err
	}
	formula.Noise = slices.Clone(formula.Noise) // recovery and residuals read it later
	return fromFormula(ctx, formula, t, options)
}

// KernelNames lists the built-in kernels, of which models are made.
func KernelNames() []string { return kernel.Names() }
