package job

import (
	"github.com/tqscluster/tqs-cluster/internal/core/control"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
)

// The matrix equations. Lyapunov's operands are A and Q, Sylvester's A, B and C, and Riccati's A, G and Q.
const (
	Lyapunov  Op = "lyapunov"
	Sylvester Op = "sylvester"
	Riccati   Op = "riccati"
	Sqrt      Op = "sqrt"
)

func executeControl(r *sweep.Run, req Request, operands []Value) (kept Value, out Output, err error) {
	m := make([]*form.Piece, len(operands))
	for i, operand := range operands {
		if m[i], err = form.Spelled(r, operand.Piece); err != nil {
			return kept, out, err
		}
	}
	var s control.Solution
	switch req.Op {
	case Lyapunov:
		s, err = control.Sylvester(r, m[0], nil, m[1], req.Accuracy)
	case Sylvester:
		s, err = control.Sylvester(r, m[0], m[1], m[2], req.Accuracy)
	case Riccati:
		s, err = control.Riccati(r, m[0], m[1], m[2], req.Accuracy)
	default:
		s, err = control.Sqrt(r, m[0], req.Accuracy)
	}
	kept.Piece, out.Residual, out.Iterations = s.Piece, s.Residual, s.Steps
	return kept, out, err
}
