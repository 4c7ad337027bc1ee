"""The modes of a tree in SciPy. The inputs are its matrix's rows, columns and values, and the count and the shift."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_matrix, identity
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from serve import receive, serve

Modes = tuple[NDArray[np.float64], NDArray[np.float64]]

rows, cols, entries, (count, shift) = receive().astype(int), receive().astype(int), receive(), receive()
matrix = csc_matrix((entries, (rows, cols)))


def modes() -> Modes:
    # Children come before their parents, so the tree needs no reordering and no pivoting.
    shifted = matrix - shift * identity(matrix.shape[0], format="csc")
    factors = splu(shifted, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)
    inverse = LinearOperator(matrix.shape, factors.solve, dtype=np.float64)
    # The tolerance is ours, where the default is the rounding unit.
    values, vectors = eigsh(matrix, int(count), sigma=shift, OPinv=inverse, tol=1e-11)
    return values, vectors


def rising(found: Modes) -> NDArray[np.float64]:
    order = np.argsort(found[0])
    return np.concatenate([found[0][order], found[1][:, order].ravel()])


serve(modes=(modes, rising))
