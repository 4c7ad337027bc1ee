package algebra

import (
	"github.com/tqscluster/tqs-cluster/internal/core/build"
	"github.com/tqscluster/tqs-cluster/internal/core/form"
	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
)

// AddSparse returns scale·A plus a sparse matrix, exactly. Entries within the nodes' own blocks change only D.
func AddSparse(r *sweep.Run, a *form.Piece, scale float64, m *tree.SparseRows) (*form.Piece, error) {
	sparse, err := build.FromSparse(r, m)
	if err != nil {
		return nil, err
	}
	return ExactSum(r, []Term{{scale, a}, {1, sparse}})
}
