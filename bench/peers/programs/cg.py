"""Backward Euler steps of x' = -A·x, by SciPy's conjugate gradients with Jacobi's preconditioner.

The inputs are A's rows, columns and values, the first state, and (the time step, the steps, the relative residual).
"""

import inspect

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, identity
from scipy.sparse.linalg import LinearOperator, cg

from serve import receive, serve

rows, cols, values, first = receive().astype(int), receive().astype(int), receive(), receive()
step, steps, residual = receive()
a = csr_matrix((values, (rows, cols)))
# SciPy 1.12 renamed the argument.
tolerance = {"rtol" if "rtol" in inspect.signature(cg).parameters else "tol": residual}


def last_two_states() -> list[NDArray[np.float64]]:
    system = identity(first.size, format="csr") + step * a
    inverse_diagonal = 1 / system.diagonal()
    jacobi = LinearOperator(system.shape, lambda r: inverse_diagonal * r, dtype=np.float64)
    before = after = first
    for _ in range(int(steps)):
        before = after
        after, status = cg(system, before, x0=before, M=jacobi, atol=0, **tolerance)
        if status != 0:
            raise ArithmeticError(f"no convergence, with status {status}")
    return [before, after]


serve(advance=(last_two_states, np.concatenate))
