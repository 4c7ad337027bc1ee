package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// kernelFlags stand in for a command's first matrix.
type kernelFlags struct{ tqsio.Kernel }

func (f *kernelFlags) addTo(c *cobra.Command) {
	flags := c.Flags()
	flags.StringVar(&f.Name, "kernel", "", "take the first matrix from the kernel `NAME`: "+strings.Join(tqs.KernelNames(), ", ")+", or one that the workers register")
	flags.StringVar(&f.Points, "points", "", "`FILE` with a row of coordinates or a date for each of the kernel's columns")
	flags.StringVar(&f.Targets, "targets", "", "`FILE` of the same for its rows (default the points)")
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
	} else if f.Points == "" {
		return errors.New("--kernel needs --points")
	}
	return nil
}

func (r *run) openKernel(o tqsio.Options) (*tqsio.Matrix, error) {
	// The library reads a zero as its default.
	if r.kernel.Length == 0 || r.kernel.Scale == 0 {
		return nil, fault.Inputf("--length and --scale may not be 0")
	}
	o.Text.Columns = r.text.Columns
	if !r.given("leaf") {
		o.Leaf = nil
	}
	return tqsio.OpenKernel(r.ctx, r.kernel.Kernel, o)
}
