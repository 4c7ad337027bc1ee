"""A sparse matrix in SciPy. The inputs are its rows, columns and values, and a vector.

The argument is its structure: tree, definite or general.
"""

import sys

from scipy.sparse import csc_matrix
from scipy.sparse.linalg import SuperLU, splu

from serve import receive, serve

rows, cols, values, vector = receive().astype(int), receive().astype(int), receive(), receive()
by_columns = csc_matrix((values, (rows, cols)))
by_rows = by_columns.tocsr()
settings: dict[str, dict[str, object]] = {
    # A tree in post-order needs no reordering and no pivoting, and has no supernodes.
    "tree": dict(permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1),
    "definite": dict(permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}),
    "general": {},
}


def factor() -> SuperLU:
    return splu(by_columns, **settings[sys.argv[1]])


factors = factor()
serve(
    factor=(factor, lambda lu: lu.solve(vector)),
    solve=(lambda: factors.solve(vector), lambda x: x),
    multiply=(lambda: by_rows @ vector, lambda y: y),
)
