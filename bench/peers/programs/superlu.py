"""A sparse matrix in SciPy. The inputs are its rows, columns and values, and a vector."""

from scipy.sparse import csc_matrix
from scipy.sparse.linalg import SuperLU, splu

from serve import receive, serve

rows, cols, values, vector = receive().astype(int), receive().astype(int), receive(), receive()
by_columns = csc_matrix((values, (rows, cols)))
by_rows = by_columns.tocsr()


def factor() -> SuperLU:
    # A tree in post-order needs no reordering and no pivoting, and has no supernodes.
    return splu(by_columns, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)


factors = factor()
serve(
    factor=(factor, lambda lu: lu.solve(vector)),
    solve=(lambda: factors.solve(vector), lambda x: x),
    multiply=(lambda: by_rows @ vector, lambda y: y),
)
