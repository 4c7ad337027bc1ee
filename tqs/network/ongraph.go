package network

import (
	"github.com/tqscluster/tqs-cluster/internal/expr"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// NewGraphEquations is [NewEquations] for a graph in memory, whose W and L are as in a [tqsio.Graph], on one tree.
// The nodes' values are those of the equations. [System.Close] closes L, and W if the equations call it.
func NewGraphEquations(w, l *tqsio.Matrix, e Equations) (*System, error) {
	s, err := New(l)
	if err != nil {
		return nil, err
	}
	if w == nil || w.Real() == nil {
		return nil, fault.Inputf("W is nil or complex; give a real matrix on L's tree")
	}
	if s.equations, err = pose(e); err != nil {
		return nil, err
	}
	if s.equations.couplings[expr.Laplacian] = l; s.equations.source.Calls[expr.Adjacency] {
		s.equations.couplings[expr.Adjacency] = w
	}
	if err := s.bind(tqsio.NodeValues{}, ""); err != nil {
		return nil, err
	}
	return s, nil
}
