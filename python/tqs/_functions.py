"""Eigenvalues and matrix equations for any kind of matrix, with arrays as results."""

from __future__ import annotations

import os
from typing import Any

from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from . import _files, _graphs
from ._arrays import Array
from ._build import from_dense, from_products, from_sparse
from ._cluster import Cluster
from ._matrix import Eigenpairs, Matrix


def as_matrix(a: Any, cluster: Cluster | None = None) -> Matrix:
    """Return a Matrix as it is, and build one from anything that a constructor takes."""
    if isinstance(a, Matrix):
        return a
    if isinstance(a, (str, os.PathLike)):
        return _files.open(a, cluster=cluster)
    if sparse.issparse(a) or _graphs.is_graph(a):
        return from_sparse(a, cluster=cluster)
    return (from_products if isinstance(a, LinearOperator) else from_dense)(a, cluster=cluster)


def eigs(a: Any, k: int = 6, *, near: float = 0, mass: Any = None) -> Eigenpairs:
    """Return `Matrix.eigs` of a Matrix, an array, a sparse matrix, a graph's Laplacian, an operator or a file."""
    return as_matrix(a).eigs(k, near=near, mass=mass)


def lyap(a: Any, q: Any, *, tol: float | None = None) -> Array:
    """Solve A·X + X·Aᵀ + Q = 0, for any A that `eigs` takes. `Matrix.lyap` keeps a large X in TQS form."""
    return as_matrix(a).lyap(q, tol=tol).toarray()


def care(a: Any, g: Any, q: Any, *, tol: float | None = None) -> Array:
    """Solve Aᵀ·X + X·A − X·G·X + Q = 0, where G is B·R⁻¹·Bᵀ. `Matrix.care` keeps a large X in TQS form."""
    return as_matrix(a).care(g, q, tol=tol).toarray()
