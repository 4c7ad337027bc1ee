package main

import (
	"strings"

	"github.com/spf13/pflag"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs/network"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// equationFlags are those of simulate that put equations in place of the linear model.
type equationFlags struct {
	equations     string
	sets, records []string
}

func (f *equationFlags) addEquationFlags(flags *pflag.FlagSet) {
	flags.StringVar(&f.equations, "equations", "", "`FILE` of equations that hold at every node, or hh")
	flags.StringArrayVar(&f.sets, "set", nil, "override a constant of the equations, as `NAME=VALUE`; may be repeated")
	flags.StringArrayVar(&f.records, "record", nil, "`VARIABLE` of the equations to record; may be repeated (default the first)")
}

func (f *equationFlags) checkEquationFlags(r *run) error {
	if f.equations == "" && (r.given("set") || r.given("record")) {
		return fault.Inputf("--set and --record need --equations; for a linear system, --probe chooses the nodes")
	}
	return nil
}

// constants reads the values of --set. The last of a name wins.
func (f *equationFlags) constants() (map[string]float64, error) {
	constants := map[string]float64{}
	for _, set := range f.sets {
		var value number
		name, text, _ := strings.Cut(set, "=")
		if value.Set(text) != nil || value.isComplex {
			return nil, fault.Inputf("--set %s is not NAME=VALUE with a finite, real value", set)
		}
		constants[strings.TrimSpace(name)] = value.real()
	}
	return constants, nil
}

func (r *run) openNonlinear(path string, f equationFlags, o tqsio.Options) (*network.System, error) {
	e, err := network.ReadEquations(r.ctx, f.equations, o)
	if err != nil {
		return nil, err
	}
	if e.Set, err = f.constants(); err != nil {
		return nil, err
	}
	if r.given("gm") && !strings.Contains(e.Text, "leak") {
		r.log.Notes = append(r.log.Notes, "--gm gives a cell its leak, which "+e.Name+" does not use; --set changes the equations' own constants")
	}
	if r.kernel.Name == "" {
		return network.OpenEquations(r.ctx, path, e, o)
	}
	plain := o
	plain.Edges = tqsio.EdgeOptions{}
	if r.subject, err = r.openKernel(plain); err != nil {
		return nil, err
	}
	return network.NewEquations(r.ctx, r.subject, e, o)
}
