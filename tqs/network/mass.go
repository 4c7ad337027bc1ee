package network

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tqscluster/tqs-cluster/internal/dense"
	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// OpenMass (--mass) takes M from a file: as its diagonal if that has one column, and otherwise as a matrix, which is built on A's tree.
// An edge list or a cell has its capacities instead.
func (s *System) OpenMass(ctx context.Context, path string, o tqsio.Options) error {
	if err := s.checkTakesMass(); err != nil {
		return err
	}
	m, err := s.a.OpenMass(ctx, path, o)
	if err != nil {
		return err
	}
	if m.Matrix == nil {
		return s.SetMass(m.Diagonal)
	}
	if err = s.SetMassMatrix(m.Matrix); err != nil {
		discard(m.Matrix)
	}
	return err
}

// SetMass makes M diagonal, with a positive number for each node.
func (s *System) SetMass(diagonal *tqsio.Array) error {
	if err := s.checkTakesMass(); err != nil {
		return err
	}
	mass, err := s.byNode(diagonal)
	if err == nil {
		s.mass, s.massMatrix = slices.Clone(mass), nil
	}
	return err
}

// SetMassMatrix makes M a real matrix on A's tree, which [System.Close] closes.
func (s *System) SetMassMatrix(m *tqsio.Matrix) error {
	if err := s.checkTakesMass(); err != nil {
		return err
	}
	if m == nil {
		return fault.Inputf("the mass matrix is nil")
	}
	if m.Real() == nil {
		return fault.Inputf("%s is complex, and a mass must be real", m.Name())
	}
	s.mass, s.massMatrix = nil, m
	return nil
}

// checkMass refuses a mass that does not suit A. Package tqs does so too, but only for time steps with no node held.
func (s *System) checkMass() error {
	if m, n := s.massMatrix, s.size(); m != nil {
		if rows, cols := m.Dims(); rows != n || cols != n {
			return fault.Inputf("the mass matrix %s is %d×%d, but there are %d nodes", m.Name(), rows, cols, n)
		}
	}
	if bad := slices.IndexFunc(s.mass, func(m float64) bool { return !(m > 0 && dense.Finite(m)) }); bad >= 0 {
		return fault.Inputf("the mass of node %q is %v; it must be a positive, finite number", s.name(bad), s.mass[bad])
	}
	return nil
}

// timesMass returns M·x.
func (s *System) timesMass(ctx context.Context, x []float64) ([]float64, error) {
	switch {
	case s.massMatrix != nil:
		return s.massMatrix.Real().MulVec(ctx, x)
	case s.mass != nil:
		return floats.MulTo(make([]float64, len(x)), s.mass, x), nil
	default:
		return x, nil
	}
}

func (s *System) checkTakesMass() error {
	if s.equations != nil {
		return fault.Inputf("--mass is for a linear system; in %s, divide the rate by a column of --nodes", s.equations.Name)
	}
	if s.isNetwork() {
		return fault.Inputf("--mass is for a matrix; an edge list takes capacities from --nodes, and a cell from --cm")
	}
	return nil
}
