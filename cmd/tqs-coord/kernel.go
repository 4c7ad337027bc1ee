package main

import (
	"errors"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/arrayfile"
	"github.com/tqscluster/tqs-cluster/internal/kernel"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// kernelFlags stand in for a command's first matrix.
type kernelFlags struct {
	tqs.Kernel
	points, targets string
}

func (f *kernelFlags) addTo(c *cobra.Command) {
	flags := c.Flags()
	flags.StringVar(&f.Name, "kernel", "", "take the first matrix from the kernel `NAME`: "+strings.Join(kernel.Names(), ", ")+", or one that the workers register")
	flags.StringVar(&f.points, "points", "", "`FILE` with a row of coordinates or a date for each of the kernel's columns")
	flags.StringVar(&f.targets, "targets", "", "`FILE` of the same for its rows (default the points)")
	flags.Float64Var(&f.Length, "length", 1, "the kernel's length scale")
	flags.Float64Var(&f.Scale, "scale", 1, "factor of the kernel's entries")
	flags.Float64Var(&f.Nugget, "nugget", 0, "number added to the kernel's diagonal")
}

func (f *kernelFlags) check(c *cobra.Command) error {
	if f.Name == "" {
		for _, flag := range []string{"points", "targets", "length", "scale", "nugget"} {
			if c.Flags().Changed(flag) {
				return errors.New("--" + flag + " needs --kernel")
			}
		}
	} else if f.points == "" {
		return errors.New("--kernel needs --points")
	}
	return nil
}

// label is how the kernel's matrix goes among the operands, and in messages.
func (f *kernelFlags) label() string { return "the " + f.Name + " kernel of " + f.points }

func (r *run) readPoints(path string) (mat.Matrix, error) {
	defer stopwatch(&r.report.Seconds.Load)()
	options := r.reading
	options.Dates = true
	options.Progress = func(done, total int64) { r.bar.show("read "+filepath.Base(path), done, total) }
	a, err := arrayfile.Read(r.ctx, path, options)
	if err != nil {
		return nil, err
	}
	if a.Imag != nil {
		return nil, fault.Inputf("%s holds complex numbers; give each point's coordinates as real columns", path)
	}
	r.noteDropped(a, path)
	r.noteFile(path, a.Notes())
	err = a.Densify(options.Memory)
	return entriesOf(a), about(path, err)
}

func (r *run) buildKernel(check sizeCheck) (matrix, error) {
	k := r.kernel
	// The library reads a zero as its default.
	if k.Length == 0 || k.Scale == 0 {
		return nil, fault.Inputf("--length and --scale may not be 0")
	}
	points, err := r.readPoints(k.points)
	targets := points
	if err == nil && k.targets != "" {
		targets, err = r.readPoints(k.targets)
	}
	if err != nil {
		return nil, err
	}
	rows, _ := targets.Dims()
	cols, _ := points.Dims()
	if err := check(rows, cols); err != nil {
		return nil, err
	}
	tree, err := r.tree(rows, cols, true, k.label())
	if err == nil && tree == nil && r.given("leaf") {
		tree, err = tqs.PointTreeContext(r.ctx, points, targets, r.build.leaf, tqs.Threads(r.place.threads), tqs.Memory(int64(r.memory())))
	}
	if err != nil {
		return nil, err
	}
	return r.timeBuild(k.label(), 0, func(options []tqs.Option) (matrix, error) {
		return tqs.FromKernel(r.ctx, k.Kernel, points, targets, tree, options...)
	})
}

// leaf returns the size for a preset tree.
func (r *run) leaf() int {
	if r.given("leaf") {
		return r.build.leaf
	}
	if r.kernel.Name != "" {
		return tqs.DefaultPointLeaf
	}
	return tqs.DefaultLeaf
}
