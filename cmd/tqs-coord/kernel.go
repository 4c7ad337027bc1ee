package main

import (
	"errors"
	"slices"
	"strconv"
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
	flags.StringVar(&f.Name, "kernel", "", "take the first matrix from the kernel `MODEL`: one of "+strings.Join(tqs.KernelNames(), ", ")+
		"; sums and products of them, as in '4*gauss(10)*cos(1) + exp(2)'; or a name that the workers register")
	flags.StringVar(&f.Points, "points", "", "`FILE` with a row of coordinates or a date for each of the kernel's columns")
	flags.StringVar(&f.Targets, "targets", "", "`FILE` of the same for its rows (default the points)")
	f.Length = 1
	flags.Var(lengthFlag{&f.Kernel.Kernel}, "length", "the kernel's length scale, or one for each dimension, as in 1,2")
	flags.Float64Var(&f.Scale, "scale", 1, "factor of the kernel's entries")
	flags.Float64Var(&f.Nugget, "nugget", 0, "number added to the kernel's diagonal")
	flags.StringVar(&f.NoiseFile, "noise", "", "`FILE` with a further nugget for each point")
}

// lengthFlag sets a kernel's Length from one number, and its Lengths from several.
type lengthFlag struct{ kernel *tqs.Kernel }

func (lengthFlag) Type() string { return "float" }

func (f lengthFlag) String() string { return strconv.FormatFloat(f.kernel.Length, 'g', -1, 64) }

func (f lengthFlag) Set(text string) error {
	var lengths []float64
	for word := range strings.SplitSeq(text, ",") {
		length, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil {
			return errors.New("give a number, or one for each dimension with commas between")
		}
		lengths = append(lengths, length)
	}
	if f.kernel.Length, f.kernel.Lengths = 1, lengths; len(lengths) == 1 {
		f.kernel.Length, f.kernel.Lengths = lengths[0], nil
	}
	return nil
}

func (f *kernelFlags) check(c *cobra.Command) error {
	if f.Name == "" {
		for _, flag := range []string{"points", "targets", "length", "scale", "nugget", "noise"} {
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
	// Released scripts combine saved matrices, so only a tree that never leaves the command may differ from the library's.
	r.kernel.AnyLeaf = slices.Contains([]string{"logdet", "cond", "solve", "mul", "sample"}, r.command.Name()) &&
		!hasTQSExtension(r.output) && !slices.ContainsFunc(r.command.Flags().Args(), tqsio.IsTQS)
	return tqsio.OpenKernel(r.ctx, r.kernel.Kernel, o)
}
