package bridge

import (
	"github.com/tqscluster/tqs-cluster/tqs/network"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// system says what is simulated: a file, or else the matrix A, which with W is a graph's L.
type system struct {
	file
	A, W      handle
	Mass      mass
	Equations *equations
}

// equations are in Text, or else in the file Path.
type equations struct {
	Text, Path string
	Set        map[string]float64
	Values     map[string]arrayRef
}

// withSystem calls use with the system. It closes only matrices that it has made itself.
func (c *call) withSystem(r system, use func(*network.System) error) error {
	o, err := c.fileOptions(r.file)
	if err != nil {
		return err
	}
	e, err := c.equations(r.Equations, o)
	if err != nil {
		return err
	}
	var s *network.System
	if r.A != 0 {
		s, err = c.systemInMemory(r, e, o)
	} else if s, err = c.systemInFile(r.Path, e, o); err == nil && e != nil {
		defer discard(s)
	} else if err == nil {
		defer discard(s.Matrix()) // and not its mass
	}
	if err != nil {
		return err
	}
	return c.withMass(&matrix{Matrix: s.Matrix()}, r.Mass, func(m tqsio.Mass) (err error) {
		if m.Matrix != nil {
			err = s.SetMassMatrix(m.Matrix)
		} else if m.Diagonal != nil {
			err = s.SetMass(m.Diagonal)
		}
		if err != nil {
			return err
		}
		return use(s)
	})
}

// equations returns nil for a linear system.
func (c *call) equations(r *equations, o tqsio.Options) (_ *network.Equations, err error) {
	if r == nil {
		return nil, nil
	}
	e := network.Equations{Text: r.Text}
	if r.Path != "" {
		e, err = network.ReadEquations(c.ctx, r.Path, o)
	}
	e.Set, e.Values = r.Set, map[string][]float64{}
	for name, values := range r.Values {
		e.Values[name] = c.numbers(values)
	}
	return &e, err
}

func (c *call) systemInFile(path string, e *network.Equations, o tqsio.Options) (*network.System, error) {
	if e == nil {
		return network.Open(c.ctx, path, o)
	}
	return network.OpenEquations(c.ctx, path, *e, o)
}

func (c *call) systemInMemory(r system, e *network.Equations, o tqsio.Options) (*network.System, error) {
	a, err := held[*matrix](c, r.A)
	switch {
	case err != nil:
		return nil, err
	case e == nil:
		return network.New(a.Matrix)
	case r.W == 0:
		return network.NewEquations(c.ctx, a.Matrix, *e, o)
	}
	w, err := held[*matrix](c, r.W)
	if err != nil {
		return nil, err
	}
	return network.NewGraphEquations(w.Matrix, a.Matrix, *e)
}
